#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "solver/sums/sum_run.h"

namespace costshift {

/// The incumbent of marginal MAP, whose score is itself a sum and may be known only roughly.
/// One thread at a time may call it.
class MapIncumbent {
 public:
  /// `shown` marks the model's variables that are not summed.
  MapIncumbent(SumRun& run, std::vector<bool> shown) : run_(run), shown_(std::move(shown)) {}

  /// An assignment of the model, and its sum. Returns whether it is the best so far. Both offers
  /// throw InternalError if the bound is then below what an assignment is known to reach.
  bool offer(Assignment assignment, const SumResult& sum);
  void offer_bound(double bound);

  /// What the best assignment is guaranteed to reach.
  double floor() const { return floor_; }
  double gap() const { return bound_ - floor_; }
  /// Whether the best is proved so, or nothing is possible.
  bool is_settled() const;

  /// Sets the status, the solution and the bound.
  void fill(Result& result) const;

 private:
  void check_bound() const;

  SumRun& run_;
  const std::vector<bool> shown_;
  Solution best_;
  bool is_exact_ = true;
  double floor_ = kImpossible;
  double bound_ = INFINITY;
};

}  // namespace costshift
