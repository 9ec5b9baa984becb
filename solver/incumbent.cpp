#include "solver/incumbent.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/precision.h"
#include "graph/score_range.h"

namespace costshift {
namespace {

/// How far two ways of adding up an assignment's entries may differ. Costs add up exactly.
double rounding_error(const Model& model, double score) {
  if (model.cost_scale()) return 0;
  double magnitude = std::abs(score);
  for_each_range(model, [&](const ScoreRange& range, int factors) {
    magnitude += 2.0 * factors * std::abs(range.peak);
  });
  return kClaimedPrecision / 4 + magnitude * 0x1p-44;
}

}  // namespace

Incumbent::Incumbent(const Model& model, Listener listener)
    : model_(model),
      listener_(std::move(listener)),
      floor_(model.cost_scale().value_or(CostScale{}).forbidden_score) {}

void Incumbent::offer(Assignment assignment) {
  const double score = model_.score(assignment);
  const std::lock_guard lock(mutex_);
  if (score <= std::max(score_.load(), floor_)) return;
  hidden_values_.assign(assignment.begin() + model_.visible_variable_count(), assignment.end());
  assignment.resize(model_.visible_variable_count());
  best_ = {score, std::move(assignment)};
  score_ = score;
  check_bound();
  tell(Progress::Event::kSolution);
}

void Incumbent::offer_bound(double bound) {
  if (std::isnan(bound)) {
    distrust_bounds();
    throw InternalError("a bound is not a number");
  }
  if (model_.cost_scale()) bound = std::floor(bound);
  if (bound < lowest_score_ - (1 + std::abs(lowest_score_) / 1024)) bound = kImpossible;
  if (!(bound < bound_)) return;
  const std::lock_guard lock(mutex_);
  if (!(bound < bound_) || !trusts_bounds_) return;
  bound_ = bound;
  check_bound();
  tell(Progress::Event::kBound);
}

void Incumbent::check_bound() {
  if (bound_ >= score_ || bound_ >= score_ - rounding_error(model_, score_)) return;
  const double bound = bound_.exchange(-kImpossible);
  trusts_bounds_ = false;
  tell(Progress::Event::kSolution);
  throw InternalError(
      fmt::format("the upper bound {} is below the score {} of an assignment", bound, best_.score));
}

void Incumbent::distrust_bounds() {
  const std::lock_guard lock(mutex_);
  trusts_bounds_ = false;
  bound_ = -kImpossible;
}

void Incumbent::announce(Progress::Event event) const {
  const std::lock_guard lock(mutex_);
  tell(event);
}

void Incumbent::tell(Progress::Event event) const {
  if (listener_) listener_(event, has_solution() ? &best_ : nullptr, bound());
}

double Incumbent::best_below_cutoff() const {
  return std::max(score_.load(), floor_) + (model_.cost_scale() ? 0 : kLeastImprovement);
}

double Incumbent::cutoff() const {
  return model_.cost_scale() ? std::floor(best_below_cutoff()) + 1 : best_below_cutoff();
}

std::optional<Solution> Incumbent::best() const {
  const std::lock_guard lock(mutex_);
  return has_solution() ? std::optional(best_) : std::nullopt;
}

std::optional<Assignment> Incumbent::whole_assignment() const {
  const std::lock_guard lock(mutex_);
  if (!has_solution()) return std::nullopt;
  Assignment whole = best_.assignment;
  whole.insert(whole.end(), hidden_values_.begin(), hidden_values_.end());
  return whole;
}

std::optional<double> Incumbent::bound() const {
  const double bound = bound_;
  if (bound == -kImpossible) return std::nullopt;
  if (has_solution()) return std::max(bound, score_.load());  // they differ by rounding at most
  return is_settled() ? std::nullopt : std::optional(bound);
}

Status Incumbent::status() const {
  if (!has_solution()) return is_settled() ? Status::kInfeasible : Status::kUnknown;
  return bound_ - score_ <= kClaimedPrecision ? Status::kOptimal : Status::kFeasible;
}

}  // namespace costshift
