#pragma once

// MBE, mini-bucket elimination (Dechter and Rish, 2003). Bucket elimination sums the tables of each
// variable's bucket and maximises the variable out. MBE splits a bucket that would be too large,
// and maximises each part alone. A sum of maxima is never below the maximum of the sum, so the
// result is an upper bound, and so is every partial sum of messages: the search's heuristic.

#include <memory>

#include "engine/heuristic.h"
#include "engine/task_graph.h"

namespace costshift {

/// Whether a bucket's mini-buckets first average their max-marginals: MBE-MM, or plain MBE.
/// Where no bucket is split, both are exact bucket elimination.
enum class MomentMatching { kNone, kMaxMarginals };

/// One pass of mini-bucket elimination that keeps every message. Throws Interrupted.
MiniBucketHeuristic eliminate(const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                              MomentMatching matching, const Stop& stop, Effort& effort);

/// The most bytes that it holds at once, besides the tables that it is given.
double elimination_bytes(const MiniBuckets& buckets, MomentMatching matching, int threads);

}  // namespace costshift
