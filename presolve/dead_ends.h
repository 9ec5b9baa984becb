#pragma once

#include "graph/problem.h"
#include "platform/stop.h"
#include "presolve/value_set.h"

namespace costshift {

/// Dead-end elimination by Goldstein's criterion: removes a value if another scores at least as
/// well whatever the neighbours take. An optimum always remains; the runners-up may not.
/// Tables beyond `most_entries` would hold up a stop request, and seldom leave a value dominated.
void remove_dead_ends(const Problem& problem, ValueSet& values, const Stop& stop,
                      double most_entries);

}  // namespace costshift
