#include "solver/sums/map_incumbent.h"

#include <algorithm>

#include "graph/precision.h"
#include "graph/problem.h"
#include "platform/check.h"

namespace costshift {

bool MapIncumbent::offer(Assignment assignment, const SumResult& sum) {
  // An estimate alone does not show that the assignment is possible.
  if (!sum.log10_z_lower_bound) return false;
  const double score = sum.log10_z.value_or(*sum.log10_z_lower_bound);
  assignment.resize(shown_.size());
  for (std::size_t variable = 0; variable < shown_.size(); ++variable) {
    if (!shown_[variable]) assignment[variable] = kSummed;
  }
  const bool is_rescored = !is_exact_ && assignment == best_.assignment;
  if (score <= best_.score && !is_rescored) return false;
  best_ = {score, std::move(assignment)};
  is_exact_ = sum.status == SumStatus::kExact;
  floor_ = *sum.log10_z_lower_bound;
  check_bound();
  run_.publish(best_, is_exact_);
  return true;
}

void MapIncumbent::offer_bound(double bound) {
  check(!std::isnan(bound), "a bound is a number");
  if (bound >= bound_) return;
  bound_ = bound;
  check_bound();
  run_.publish_bound(std::max(bound_, floor_));
}

void MapIncumbent::check_bound() const {
  check(floor_ <= bound_ || is_same_score(floor_, bound_, 0), "no assignment exceeds the bound");
}

bool MapIncumbent::is_settled() const {
  return bound_ <= floor_ + kClaimedPrecision;
}

void MapIncumbent::fill(Result& result) const {
  const bool is_trusted = result.internal_error.empty();
  const bool is_proved = is_trusted && is_settled();
  if (is_proved) result.stop_reason = StopReason::kCompleted;
  if (is_trusted && std::isfinite(bound_)) result.upper_bound = std::max(bound_, floor_);
  result.value_is_exact = is_exact_;
  if (floor_ == kImpossible) {
    result.status = is_proved ? Status::kInfeasible : Status::kUnknown;
    return;
  }
  result.status = is_proved ? Status::kOptimal : Status::kFeasible;
  result.solutions = {best_};
  result.solutions[0].score = std::min(best_.score, result.upper_bound.value_or(best_.score));
}

}  // namespace costshift
