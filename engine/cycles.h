#pragma once

// Cluster pursuit by cycle search (Sontag, Choe and Li, UAI 2012). Once costs are shifted, each
// pair of neighbours would rather agree or disagree, where to agree is to both take, or both leave,
// the values of some assignment. A cycle with an odd number of disagreements is frustrated: one
// pair must lose, which no bound over its tables alone can see. Tables of zeros over the cycle's
// triangles change no score, and let costs shift until the bound has fallen by that loss.

#include <vector>

#include "engine/edge_update.h"
#include "graph/table_set.h"
#include "platform/stop.h"

namespace costshift {

struct CycleSearch {
  int most_cycles = 0;
  /// Variables to visit in looking for the cycle through one pair.
  int reach = 0;
  double most_triangle_entries = 0;
};

/// The new triangles of the most frustrated cycles. Throws Interrupted.
std::vector<Scope> frustrated_triangles(const TableSet& tables, const Assignment& assignment,
                                        const CycleSearch& search, const Stop& stop);

/// Updates under which all tables that share a pair of variables agree on it, and the rest on
/// single variables.
std::vector<EdgeUpdate> pair_updates(const TableSet& tables, const Stop& stop);

}  // namespace costshift
