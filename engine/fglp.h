#pragma once

// FGLP, factor graph linear programming: Algorithm 3 of Ihler, Flerova, Dechter and Otten (UAI
// 2012). For each variable in turn, all tables that hold it average their max-marginals on it. The
// shifts sum to zero for each value, so no assignment changes its score, and the sum of the tables'
// maxima stays an upper bound. It needs no order and makes no new table, so every later stage can
// start from what it leaves.

#include <vector>

#include "engine/edge_update.h"
#include "graph/table_store.h"
#include "platform/stop.h"

namespace costshift {

std::vector<EdgeUpdate> fglp_updates(const TableStore& tables, const Stop& stop);

}  // namespace costshift
