#pragma once

#include <vector>

#include "graph/mini_buckets.h"
#include "graph/table_set.h"

namespace costshift {

/// One update of an iterative scheme: these tables are to agree on their marginals over these
/// variables. LP, FGLP and JGLP differ only in their updates.
struct EdgeUpdate {
  Scope separator;
  std::vector<int> tables;
};

/// LP (the paper's Algorithm 2): each pair of tables that overlap.
std::vector<EdgeUpdate> lp_updates(const TableSet& tables, const Stop& stop);

/// FGLP (Algorithm 3): for each variable, all tables that hold it.
std::vector<EdgeUpdate> fglp_updates(const TableSet& tables, const Stop& stop);

/// JGLP (Algorithm 4): every edge of the paper's join graph.
std::vector<EdgeUpdate> paper_jglp_updates(const MiniBuckets& buckets, const Stop& stop);

/// JGLP on a better-linked join graph, for clusters that have had a forward pass. Branches in which
/// no bucket is split have by then said all that they can, and are left out.
std::vector<EdgeUpdate> jglp_updates(const MiniBuckets& buckets, const Stop& stop);

}  // namespace costshift
