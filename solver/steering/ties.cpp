#include "solver/steering/ties.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "graph/problem.h"
#include "graph/random.h"

namespace costshift {
namespace {

/// A random walk among assignments of one score.
class Plateau {
 public:
  Plateau(const Model& model, const Evidence& evidence, int distance, std::vector<Solution>& list)
      : model_(model),
        distance_(distance),
        list_(list),
        score_(list.back().score),
        here_(list.back().assignment),
        factors_of_(model.variable_count()) {
    for (int factor = 0; factor < model.factor_count(); ++factor) {
      for (const int variable : model.scope(factor)) factors_of_[variable].push_back(factor);
    }
    for (int variable = 0; variable < std::ssize(here_); ++variable) {
      if (!evidence.contains(variable) && model.domain_sizes()[variable] > 1)
        free_.push_back(variable);
    }
    for (const Solution& solution : list) known_.insert(solution.assignment);
  }

  std::size_t free_variables() const { return free_.size(); }

  /// Moves every variable on to its next value, if that keeps the score. So it does in a spin glass
  /// without a field, or in a colouring.
  bool shift_all() {
    Assignment shifted = here_;
    for (const int variable : free_)
      shifted[variable] = (here_[variable] + 1) % model_.domain_sizes()[variable];
    if (!is_tie(model_.score(shifted), score_)) return false;
    here_ = std::move(shifted);
    return true;
  }

  /// Tries to change one variable.
  bool step() {
    const int variable = free_[random_.below(static_cast<int>(free_.size()))];
    const int domain = model_.domain_sizes()[variable];
    const double before = score_near(variable);
    const int old =
        std::exchange(here_[variable], (here_[variable] + 1 + random_.below(domain - 1)) % domain);
    if (is_tie(score_near(variable), before) && !model_.broken_constraint(here_)) return true;
    here_[variable] = old;
    return false;
  }

  /// Returns whether the assignment at hand was new, and far enough from the others.
  bool list_if_new() {
    const auto is_far = [&](const Solution& other) {
      return std::transform_reduce(here_.begin(), here_.end(), other.assignment.begin(), 0,
                                   std::plus(), std::not_equal_to()) >= distance_;
    };
    if (distance_ > 1 ? !std::ranges::all_of(list_, is_far) : !known_.insert(here_).second)
      return false;
    const double score = model_.score(here_);
    if (is_tie(score, score_)) list_.push_back({score, here_});
    return is_tie(score, score_);
  }

 private:
  static bool is_tie(double a, double b) {
    constexpr double kRounding = 1e-9;
    return std::abs(a - b) <= kRounding;
  }

  double score_near(int variable) const {
    if (model_.hidden_variable_count() > 0 || model_.has_wide_noisy_nodes())
      return model_.score(here_);
    double sum = 0;
    for (const int factor : factors_of_[variable]) {
      sum += model_.stored_table(
          factor)[entry_offset(model_.scope(factor), model_.domain_sizes(), here_)];
    }
    return sum;
  }

  const Model& model_;
  const int distance_;
  std::vector<Solution>& list_;
  const double score_;
  Assignment here_;
  std::vector<std::vector<int>> factors_of_;
  std::vector<int> free_;
  std::set<Assignment> known_;
  Random random_{1};
};

}  // namespace

void add_ties(const Model& model, const Evidence& evidence, std::size_t length, int distance,
              const std::function<bool()>& should_stop, std::vector<Solution>& list) {
  constexpr double kIdleSweeps = 30;
  // A step may read the whole model, if it has constraints or hidden variables, or makes a move.
  constexpr double kMostIdleWork = 3e7;
  if (list.size() >= length) return;
  Plateau plateau(model, evidence, distance, list);
  if (plateau.free_variables() == 0) return;
  const double size = model.variable_count() + model.factor_count() + model.constraints().size();
  const bool reads_all = model.hidden_variable_count() > 0 || model.has_wide_noisy_nodes();
  const bool is_symmetric = plateau.shift_all();
  if (is_symmetric) plateau.list_if_new();
  double idle_steps = 0, idle_work = 0;
  while (list.size() < length && idle_work < kMostIdleWork &&
         ++idle_steps < kIdleSweeps * plateau.free_variables()) {
    const bool has_moved = plateau.step();
    if (!has_moved && !reads_all) continue;
    idle_work += size;
    if (should_stop()) return;
    if (has_moved &&
        (plateau.list_if_new() || (is_symmetric && plateau.shift_all() && plateau.list_if_new())))
      idle_steps = idle_work = 0;
  }
}

}  // namespace costshift
