#pragma once

#include "platform/stop.h"
#include "presolve/simplify.h"

namespace costshift {

/// Adds each table into one whose scope covers it, and maximises out the variables that cost
/// nothing in width: those with at most two neighbours, with all of them in one table, or whose
/// value one neighbour determines. An optimum always remains; the runners-up may not.
Reduced eliminate_low_degree(Problem problem, const Stop& stop, const PresolveLimits& limits);

}  // namespace costshift
