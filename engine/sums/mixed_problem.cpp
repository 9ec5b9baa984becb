#include "engine/sums/mixed_problem.h"

#include <algorithm>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"

namespace costshift {

std::vector<double> MixedProblem::weights_with(double of_maximised) const {
  std::vector<double> changed = weights;
  std::ranges::replace(changed, 0.0, of_maximised);
  return changed;
}

MixedProblem arrange_mixed(const Reduced& reduced, const std::vector<bool>& maximised,
                           const std::vector<int>& order, const Stop& stop) {
  MixedProblem mixed{arrange(reduced.problem, order, stop), {}};
  for (const int source : mixed.postsolve.source_variables()) {
    mixed.weights.push_back(maximised[source] ? 0 : 1);
  }
  Postsolve whole = reduced.postsolve;
  whole.append(mixed.postsolve);
  mixed.postsolve = std::move(whole);
  return mixed;
}

std::optional<Solution> eliminate_mixed(const MixedProblem& mixed, double most_entries, double room,
                                        const Stop& stop) {
  const MiniBuckets buckets = whole_buckets(mixed.problem, stop);
  const WeightedMbe::Setup setup{.keep = WeightedMbe::Keep::kForward, .weights = mixed.weights};
  if (buckets.split_buckets() > 0 || buckets.cluster_entries() > most_entries ||
      WeightedMbe::bytes(buckets, setup) > room) {
    return std::nullopt;
  }
  const TableSet tables(mixed.problem);
  WeightedMbe pass(buckets, tables, setup);
  const double score = pass.forward(stop);
  return Solution{score, score == kImpossible ? Assignment() : pass.decode()};
}

Model remaining_model(const MixedProblem& mixed, const WeightedMbe& pass) {
  const Problem& problem = mixed.problem;
  Model model;
  std::vector<int> numbers(problem.domains.size());
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    if (mixed.is_maximised(variable))
      numbers[variable] = model.add_variable(problem.domains[variable]);
  }
  const auto add_if_remaining = [&](const Operand& table) {
    if (!table.scope.empty() && !mixed.is_maximised(table.scope.back())) return;
    std::vector<int> scope(table.scope.begin(), table.scope.end());
    for (int& variable : scope) variable = numbers[variable];
    const auto entries = static_cast<std::size_t>(entry_count(table.scope, problem.domains));
    model.add_scores(std::move(scope), {table.scores, table.scores + entries});
  };
  add_if_remaining({{}, &problem.constant});
  for (const Table& table : problem.tables) add_if_remaining({table.scope, table.scores.data()});
  for (int node = 0; node < pass.buckets().count(); ++node) {
    if (!mixed.is_maximised(pass.buckets()[node].variable())) add_if_remaining(pass.message(node));
  }
  return model;
}

}  // namespace costshift
