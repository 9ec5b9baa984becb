#include "search/and_or/ida_star.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

constexpr double kGrowthPerPass = 4;
constexpr double kLargestLastLeap = 24;
constexpr double kLargestStep = 3;
constexpr double kFirstShareOfGap = 1.0 / 64;
constexpr double kBudgetExponent = 0.33;

/// Work grows faster than any power of the budget, but caching keeps it below exponential. Its
/// logarithm is close to linear on this scale.
double scaled(double budget) {
  return std::pow(budget, kBudgetExponent);
}

}  // namespace

double IdaStar::final_budget(double cutoff) const {
  return cutoff == kImpossible ? kInfiniteError
                               : budget_admitting(search_.heuristic().bound() - cutoff);
}

bool IdaStar::is_finished(double cutoff) const {
  return solved_ || bound() == kImpossible || least_error_ >= final_budget(cutoff);
}

double IdaStar::forecast(double budget) const {
  if (growth_ == 0) return budget <= kLargestStep * budget_ ? nodes_ : kInfiniteError;
  return nodes_ * std::exp(growth_ * (scaled(budget) - scaled(budget_)));
}

double IdaStar::next_budget(double cutoff) const {
  const double last = final_budget(cutoff);
  if (nodes_ == 0) return last < kInfiniteError ? last * kFirstShareOfGap : budget_admitting(0);
  double next = kLargestStep * budget_;
  if (growth_ > 0) {
    if (last <= next && forecast(last) <= kLargestLastLeap * nodes_) return last;
    const double scaled_next = scaled(budget_) + std::log(kGrowthPerPass) / growth_;
    next = std::min(next, std::pow(scaled_next, 1 / kBudgetExponent));
  }
  return std::min(last, std::max(next, budget_admitting(least_error_)));
}

void IdaStar::learn(double budget, double nodes) {
  if (nodes_ > 0 && budget > budget_) {
    // The cache makes single passes erratic, so the last estimate keeps a vote.
    const double seen =
        std::max(0.0, std::log(nodes / nodes_)) / (scaled(budget) - scaled(budget_));
    growth_ = growth_ > 0 ? (growth_ + 2 * seen) / 3 : seen;
  }
  budget_ = budget;
  nodes_ = nodes;
}

std::optional<Assignment> IdaStar::pass(double cutoff, double node_budget) {
  const double budget = next_budget(cutoff);
  const double expected = std::min(forecast(budget), kLargestLastLeap * nodes_);
  search_.expect_nodes(std::min(node_budget, expected));
  const double nodes_before = search_.statistics().nodes;
  const Outcome outcome = search_.solve(Aobb::kRoot, budget, node_budget);
  const double nodes = 1 + search_.statistics().nodes - nodes_before;
  least_error_ = std::max(least_error_, outcome.error);
  if (!outcome.exact) {
    if (nodes < node_budget) learn(budget, nodes);
    return std::nullopt;
  }
  search_.complete(Aobb::kRoot);
  solved_ = true;
  return Assignment(search_.values().begin(), search_.values().end());
}

}  // namespace costshift
