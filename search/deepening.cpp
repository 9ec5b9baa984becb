#include "search/deepening.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

constexpr double kGrowthPerPass = 4;
constexpr double kLargestLastLeap = 16;
constexpr double kFirstShareOfGap = 1.0 / 16;

}  // namespace

double Deepening::final_budget(double wanted) const {
  return wanted == kImpossible ? kInfiniteRegret
                               : budget_admitting(search_.guide().bound() - wanted);
}

bool Deepening::is_finished(double wanted) const {
  return solved_ || bound() == kImpossible || least_regret_ >= final_budget(wanted);
}

double Deepening::forecast(double budget) const {
  if (growth_ == 0) return budget <= budget_ + 2 * step_ ? nodes_ : kInfiniteRegret;
  return nodes_ * std::exp(growth_ * (budget - budget_));
}

double Deepening::next_budget(double wanted) const {
  const double last = final_budget(wanted);
  if (nodes_ == 0) return last < kInfiniteRegret ? last * kFirstShareOfGap : budget_admitting(0);
  double step = 2 * step_;
  if (growth_ > 0) {
    const bool within_reach = last - budget_ <= 2 * step;
    if (within_reach && forecast(last) <= kLargestLastLeap * nodes_) return last;
    step = std::min(step, std::log(kGrowthPerPass) / growth_);
  }
  return std::min(last, std::max(budget_ + step, budget_admitting(least_regret_)));
}

void Deepening::learn(double budget, double nodes) {
  step_ = budget - budget_;
  growth_ = nodes_ > 0 && nodes > nodes_ ? std::log(nodes / nodes_) / step_ : 0;
  budget_ = budget;
  nodes_ = nodes;
}

std::optional<Assignment> Deepening::pass(double wanted, double node_budget) {
  const double budget = next_budget(wanted);
  const double expected = std::min(forecast(budget), kLargestLastLeap * nodes_);
  search_.expect_nodes(std::min(node_budget, expected));
  const double nodes_before = search_.statistics().nodes;
  const Outcome outcome = search_.solve(Search::kRoot, budget, node_budget);
  const double nodes = 1 + search_.statistics().nodes - nodes_before;
  least_regret_ = std::max(least_regret_, outcome.regret);
  if (!outcome.exact) {
    if (nodes < node_budget) learn(budget, nodes);
    return std::nullopt;
  }
  search_.complete(Search::kRoot);
  solved_ = true;
  return Assignment(search_.values().begin(), search_.values().end());
}

}  // namespace costshift
