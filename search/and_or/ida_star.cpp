#include "search/and_or/ida_star.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace costshift {

/// Work grows faster than any power of the budget, but caching keeps it below exponential. Its
/// logarithm is close to linear on this scale.
double IdaStar::scaled(double budget) const {
  return std::pow(budget, tuning_.and_or_error_exponent);
}

double IdaStar::final_budget(double cutoff) const {
  return cutoff == kImpossible ? kInfiniteError
                               : budget_admitting(search_.heuristic().bound() - cutoff);
}

bool IdaStar::is_finished(double cutoff) const {
  return solved_ || bound() == kImpossible || state_.least_error >= final_budget(cutoff);
}

double IdaStar::forecast(double budget) const {
  if (state_.growth == 0)
    return budget <= tuning_.and_or_error_growth * state_.budget ? state_.nodes : kInfiniteError;
  return state_.nodes * std::exp(state_.growth * (scaled(budget) - scaled(state_.budget)));
}

double IdaStar::next_budget(double cutoff) const {
  const double last = final_budget(cutoff);
  if (state_.nodes == 0)
    return last < kInfiniteError ? last * tuning_.and_or_first_error : budget_admitting(0);
  double next = tuning_.and_or_error_growth * state_.budget;
  if (state_.growth > 0) {
    if (last <= next && forecast(last) <= tuning_.and_or_last_pass_growth * state_.nodes)
      return last;
    const double scaled_next =
        scaled(state_.budget) + std::log(tuning_.and_or_pass_growth) / state_.growth;
    next = std::min(next, std::pow(scaled_next, 1 / tuning_.and_or_error_exponent));
  }
  return std::min(last, std::max(next, budget_admitting(state_.least_error)));
}

void IdaStar::learn(double budget, double nodes) {
  if (state_.nodes > 0 && budget > state_.budget) {
    // The cache makes single passes erratic, so the last estimate keeps a vote.
    const double seen =
        std::max(0.0, std::log(nodes / state_.nodes)) / (scaled(budget) - scaled(state_.budget));
    state_.growth = state_.growth > 0 ? (state_.growth + 2 * seen) / 3 : seen;
  }
  state_.budget = budget;
  state_.nodes = nodes;
}

IdaStar::State IdaStar::state() const {
  const std::lock_guard lock(mutex_);
  State state = state_;
  state.nodes_so_far += search_.statistics().nodes - nodes_before_pass_;
  return state;
}

std::optional<Assignment> IdaStar::pass(double cutoff, double node_budget,
                                        const Team::Quota& quota) {
  const double budget = next_budget(cutoff);
  const auto start_counting = [this] { nodes_before_pass_ = search_.statistics().nodes; };
  std::unique_lock lock(mutex_);
  start_counting();
  lock.unlock();
  const Outcome outcome = search_.solve(Aobb::kRoot, budget, node_budget, quota);

  lock.lock();
  const double nodes = 1 + search_.statistics().nodes - nodes_before_pass_;
  start_counting();
  state_.least_error = std::max(state_.least_error, outcome.error);
  if (!outcome.exact) {
    if (nodes < node_budget && !search_.team().is_halted()) {
      learn(budget, nodes + std::exchange(state_.nodes_so_far, 0));
    } else {
      state_.nodes_so_far += nodes;
    }
    return std::nullopt;
  }
  lock.unlock();
  search_.complete(Aobb::kRoot);
  solved_ = true;
  return Assignment(search_.values().begin(), search_.values().end());
}

}  // namespace costshift
