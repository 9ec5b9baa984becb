#pragma once

#include "graph/reduce/lifting.h"
#include "graph/reduce/value_set.h"
#include "graph/stop.h"

namespace costshift {

/// Restricts the problem to `values`, then propagates zeros, removes dead ends and eliminates
/// low-degree variables for as long as that pays. Keeps an optimum of the restricted problem.
Reduced simplify(Problem problem, ValueSet values, const Stop& stop);

}  // namespace costshift
