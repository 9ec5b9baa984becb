#pragma once

#include <memory>

#include "engine/task_graph.h"
#include "graph/mini_buckets.h"
#include "graph/table_set.h"

// The tables of JGLP: one per mini-bucket, over its whole scope. Both steps throw Interrupted.
namespace costshift {

/// Each cluster as the sum of its mini-bucket's tables (the paper's equation 4).
std::shared_ptr<TableSet> fill_clusters(const MiniBuckets& buckets, const TableSet& tables,
                                        const Stop& stop, Effort& effort);

/// An MBE-MM pass in place: each cluster hands its whole message to its parent. Afterwards the
/// constant is the bound, no looser than before, and the clusters fit
/// `MiniBucketHeuristic::from_clusters`.
void pass_forward(const MiniBuckets& buckets, TableSet& clusters, const Stop& stop, Effort& effort);

/// The most bytes that JGLP holds at once on these mini-buckets.
double cluster_bytes(const MiniBuckets& buckets, int threads);

}  // namespace costshift
