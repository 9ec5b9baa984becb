#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// An elimination order and what exact bucket elimination along it would cost.
struct Order {
  /// The first is eliminated first.
  std::vector<int> variables;
  /// The most variables in one bucket, less one.
  int width = 0;
  /// Log2 of the summed sizes of the buckets' tables; zero when there are no variables.
  double log2_entries = 0;
  /// The variables on the longest path from a root of the elimination tree to a leaf.
  int height = 0;
  /// The edges of the induced graph: the summed sizes of the buckets' contexts.
  std::int64_t induced_edges = 0;
};

struct OrderEffort {
  /// One trial is about the work of one min-fill run.
  int trials = 1;
  std::uint64_t seed = 1;
  /// Whether to try breadth-first orders too: narrower than min-fill on grids, but much deeper.
  bool breadth_first = true;
  /// Without min-fill, each trial is one breadth-first order, and none is refined.
  bool min_fill = true;
  /// Orders to work on at once. More leave less work for each, so they change the result.
  int threads = 1;
  /// The bytes that the trials may hold together. Fewer run at once to fit, which changes nothing.
  /// The result changes only if one trial alone does not fit.
  double room = INFINITY;
};

/// The best order found, by `log2_entries` and then `height`. Runs in the caller's TBB arena, with
/// the same result at any concurrency. A stop costs quality: the result is still an order.
Order search_order(const Problem& problem, const OrderEffort& effort, const Stop& stop);

/// Measures a permutation of the variables in near-linear time, however wide it is.
Order evaluate_order(const Problem& problem, std::vector<int> variables);

}  // namespace costshift
