#pragma once

#include <memory>

#include "engine/guide.h"
#include "engine/task_graph.h"

namespace costshift {

/// Whether a bucket's mini-buckets first average their max-marginals: MBE-MM, or plain MBE.
/// Where no bucket is split, both are exact bucket elimination.
enum class Matching { kNone, kMaxMarginals };

/// One pass of mini-bucket elimination that keeps every message. Throws Interrupted.
Guide eliminate(const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                Matching matching, const Stop& stop, Effort& effort);

/// The most bytes that it holds at once, besides the tables that it is given.
double elimination_bytes(const MiniBuckets& buckets, Matching matching, int threads);

}  // namespace costshift
