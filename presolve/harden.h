#pragma once

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// Makes impossible each entry that misses `cutoff` even beside the best of every other table.
/// Constraints that a model writes as large losses thus become hard, and can be propagated.
/// Returns whether there was such an entry. Throws Interrupted.
bool harden(Problem& problem, double cutoff, const Stop& stop);

}  // namespace costshift
