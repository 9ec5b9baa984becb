#pragma once

// JGLP, join graph linear programming: Algorithm 4 of Ihler, Flerova, Dechter and Otten (UAI 2012).
// Each mini-bucket becomes a cluster, one table over its whole scope, and the two clusters at each
// edge of the join graph average their max-marginals on its separator, in place. No assignment
// changes its score, so the sum of the clusters' maxima stays an upper bound. Clusters hold whole
// cycles of the model, which is why the bound can fall below FGLP's.

#include <memory>

#include "engine/edge_update.h"
#include "engine/task_graph.h"
#include "graph/mini_buckets.h"
#include "graph/table_set.h"

// Each function that takes a stop throws Interrupted.
namespace costshift {

/// Each cluster as the sum of its mini-bucket's tables (the paper's equation 4).
std::shared_ptr<TableSet> fill_clusters(const MiniBuckets& buckets, const TableSet& tables,
                                        const Stop& stop, Effort& effort);

/// An MBE-MM pass in place: each cluster hands its whole message to its parent. Afterwards the
/// constant is the bound, no looser than before, and the clusters fit
/// `MiniBucketHeuristic::from_clusters`.
void pass_forward(const MiniBuckets& buckets, TableSet& clusters, const Stop& stop, Effort& effort);

/// Every edge of the paper's join graph.
std::vector<EdgeUpdate> paper_jglp_updates(const MiniBuckets& buckets, const Stop& stop);

/// The edges of a better-linked join graph, for clusters that have had a forward pass. Branches in
/// which no bucket is split have by then said all that they can, and are left out.
std::vector<EdgeUpdate> jglp_updates(const MiniBuckets& buckets, const Stop& stop);

/// The most bytes that JGLP holds at once on these mini-buckets.
double cluster_bytes(const MiniBuckets& buckets, int threads);

}  // namespace costshift
