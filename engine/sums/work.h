#pragma once

#include "graph/mini_buckets.h"

// What the steps of a sum take, in the units of solver/tuning.h.
namespace costshift {

/// A forward pass of power sums, and a backward one if `both_ways`.
inline double pass_work(double entries, double mini_buckets, bool both_ways) {
  constexpr double kEntryWork = 3.5;
  constexpr double kMiniBucketWork = 600;
  return (both_ways ? 2.3 : 1) * (kEntryWork * entries + kMiniBucketWork * mini_buckets);
}

inline double pass_work(const MiniBuckets& buckets, bool both_ways) {
  return pass_work(buckets.cluster_entries(), buckets.count(), both_ways);
}

/// One trial order, of the many in a search.
inline double trial_work(const Problem& problem) {
  return 1000 + 800.0 * problem.variable_count() + 200.0 * problem.tables.size();
}

/// How many buckets to have under way at once. A task graph costs more than a small pass.
inline int streams_for(const MiniBuckets& buckets, int threads) {
  constexpr double kWorthThreads = 1e6;
  return pass_work(buckets, false) < kWorthThreads ? 1 : threads;
}

}  // namespace costshift
