#pragma once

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
