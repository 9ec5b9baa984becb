#pragma once

// LP, the paper's Algorithm 2: each two tables that overlap average their max-marginals on the
// overlap. What one table loses the other gains, so no assignment changes its score, and the sum of
// the tables' maxima stays an upper bound. The updates are block coordinate descent on the dual of
// the linear programming relaxation (Ihler, Flerova, Dechter and Otten, UAI 2012).

#include <vector>

#include "engine/edge_update.h"
#include "graph/table_set.h"
#include "platform/stop.h"

namespace costshift {

std::vector<EdgeUpdate> lp_updates(const TableSet& tables, const Stop& stop);

}  // namespace costshift
