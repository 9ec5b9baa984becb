// A start is repaired as in large neighbourhood search. The variables that it leaves open, and
// those of the rules that it breaks, are solved for under the rest. While that is impossible, their
// neighbours are freed too.
#include "solver/steering/start.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "graph/constraints/properties.h"
#include "graph/problem.h"
#include "solver/tuning.h"

namespace costshift {
namespace {

/// `values` has the hidden variables too, and a first value where none is kept.
class Neighbourhood {
 public:
  Neighbourhood(const Model& model, Assignment start, const Evidence& evidence)
      : model_(model), evidence_(evidence), is_free_(model.variable_count()) {
    start.resize(model.visible_variable_count(), kUnassigned);
    for (const auto& [variable, value] : evidence) start[variable] = value;
    for (int variable = 0; variable < std::ssize(start); ++variable) {
      is_free_[variable] = start[variable] == kUnassigned;
      start[variable] = std::max(start[variable], 0);
    }
    values_ = model.complete(std::move(start));
    for (const int definition : model.definitions()) {
      is_free_[model.scope(definition).back()] = has_free(model.scope(definition));
    }
  }

  Solution as_it_is() const {
    return {model_.score(values_),
            {values_.begin(), values_.begin() + model_.visible_variable_count()}};
  }
  bool has_free() const { return std::ranges::count(is_free_, true) > 0; }

  void free_broken_rules() {
    free_scopes(
        [&](std::span<const int> scope, bool is_broken) { return is_broken && !has_free(scope); });
  }
  /// Returns whether there were any.
  bool free_neighbours() {
    return free_scopes([&](std::span<const int> scope, bool) { return has_free(scope); });
  }

  /// The evidence, and the values that are kept.
  Evidence fixed() const {
    Evidence all = evidence_;
    for (int variable = 0; variable < model_.visible_variable_count(); ++variable) {
      if (!is_free_[variable]) all.emplace_hint(all.end(), variable, values_[variable]);
    }
    return all;
  }

 private:
  bool has_free(std::span<const int> scope) const {
    return std::ranges::any_of(scope, [&](int variable) { return is_free_[variable]; });
  }

  template <typename Choose>
  bool free_scopes(const Choose& is_chosen) {
    std::vector<bool> is_free = is_free_;
    const auto visit = [&](std::span<const int> scope, bool is_broken) {
      if (!is_chosen(scope, is_broken)) return;
      for (const int variable : scope) is_free[variable] = true;
    };
    for (int factor = 0; factor < model_.factor_count(); ++factor) {
      const std::span<const int> scope = model_.scope(factor);
      visit(scope, model_.stored_table(
                       factor)[entry_offset(scope, model_.domain_sizes(), values_)] == kImpossible);
    }
    for (const Constraint& constraint : model_.constraints()) {
      visit(variables_of(constraint), !is_satisfied(constraint, values_));
    }
    // A hidden variable can change only with its inputs.
    for (int hidden = model_.hidden_variable_count() - 1; hidden >= 0; --hidden) {
      const std::span<const int> scope = model_.scope(model_.definitions()[hidden]);
      if (!is_free[scope.back()] || is_free_[scope.back()]) continue;
      for (const int variable : scope) is_free[variable] = true;
    }
    return std::exchange(is_free_, is_free) != is_free;
  }

  const Model& model_;
  const Evidence& evidence_;
  Assignment values_;
  std::vector<bool> is_free_;
};

}  // namespace

void check_start(const Model& model, const std::vector<int>& start) {
  if (start.size() > model.visible_variable_count()) {
    throw InputError(fmt::format("start: found {} values, but the model has {} variables",
                                 start.size(), model.visible_variable_count()));
  }
  for (int variable = 0; variable < std::ssize(start); ++variable) {
    const int domain = model.domain_sizes()[variable];
    if (start[variable] >= kUnassigned && start[variable] < domain) continue;
    throw InputError(fmt::format("start: variable {} has the value {}, expected 0 to {}",
                                 model.variable_name(variable), start[variable], domain - 1));
  }
}

void repair_start(Series& series, const Evidence& evidence, Assignment start) {
  if (std::ranges::count(start, kUnassigned) == std::ssize(start)) return;
  const Model& model = series.model();
  Neighbourhood near(model, std::move(start), evidence);
  if (const Solution whole = near.as_it_is();
      whole.score > model.cost_scale().value_or(CostScale()).forbidden_score) {
    series.offer(whole);
    if (!near.has_free()) return;
  }
  near.free_broken_rules();
  const Tuning tuning = Tuning::with(series.options().tune);
  for (int tries = 0; tries < tuning.start_most_repairs && near.has_free(); ++tries) {
    const Evidence fixed = near.fixed();
    if (fixed.size() == evidence.size() && tries > 0) return;  // that is the question itself
    const Result result = series.solve(model, fixed,
                                       {.bearing = Series::Bearing::kSolutions,
                                        .share = tuning.start_time,
                                        .nodes = tuning.start_nodes,
                                        .hints = {.explains = false}});
    if (result.status != Status::kInfeasible || !near.free_neighbours()) return;
  }
}

}  // namespace costshift
