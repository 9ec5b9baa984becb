#pragma once

#include <vector>

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

/// Variables that all have the same neighbours, as in a layer of a Boltzmann machine. Their
/// messages add up to one table, where mini-buckets would store one for each.
struct Twins {
  Scope neighbours;
  std::vector<int> variables;
  /// The entries to visit in eliminating them.
  double work = 0;
};

/// The largest such group whose table has at most `most_entries`; it may have one member, or none.
Twins find_twins(const Problem& problem, double most_entries, const Stop& stop);

/// Maximises them out. An optimum always remains; the runners-up may not.
Reduced eliminate_twins(Problem problem, const Twins& twins, const Stop& stop);

}  // namespace costshift
