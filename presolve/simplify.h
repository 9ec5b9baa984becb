#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"
#include "presolve/value_set.h"

namespace costshift {

/// Restricts the problem to `values`, then propagates zeros, removes dead ends and eliminates
/// low-degree variables for as long as that pays. Keeps an optimum of the restricted problem.
Reduced simplify(Problem problem, ValueSet values, const Stop& stop);

}  // namespace costshift
