#pragma once

#include <functional>
#include <utility>

#include "engine/sums/estimate.h"
#include "engine/sums/weighted_mbe.h"
#include "presolve/postsolve.h"
#include "solver/run.h"

namespace costshift {

/// The mini-buckets at `z`, or else the largest on which a pass each way takes about this work and
/// these bytes. Throws MemoryLimitError.
MiniBuckets plan_weighted(const TableSet& tables, std::optional<int> z, double pass, double bytes,
                          Run& run);

/// A lower bound by mean field from a possible assignment, for a small part of this work.
double climb(Run& run, const Problem& problem, const Assignment& start, double work);

/// Bounds and estimates a sum that is out of reach, on mini-buckets as large as the work allows.
class Approximation {
 public:
  /// Calls `on_change` whenever it has added to the estimate.
  Approximation(Run& run, bool wants_marginals, std::optional<int> z, Estimate& estimate,
                std::function<void()> on_change)
      : run_(run),
        wants_marginals_(wants_marginals),
        z_(z),
        estimate_(estimate),
        on_change_(std::move(on_change)) {}

  /// Works for about this much. The `last` round goes on sampling until the run is stopped. The
  /// problem's postsolve gives the numbering of the marginals. Throws Interrupted.
  void round(const Reduced& arranged, double work, bool last);

  /// The upper bound of one pass that takes about this work, by which to compare orders.
  double try_order(const Problem& arranged, double work);

 private:
  double iterate(WeightedMbe& pass, bool bounds, int most_passes, const Postsolve& postsolve);
  double sample(const WeightedMbe& pass, std::optional<double> ceiling, double work,
                const Reduced& arranged);

  Run& run_;
  const bool wants_marginals_;
  const std::optional<int> z_;
  Estimate& estimate_;
  const std::function<void()> on_change_;
  std::uint64_t proposals_ = 0;
  /// Whether the bound's proposal did better than that of propagation in the last round.
  bool prefers_bound_ = false;
};

}  // namespace costshift
