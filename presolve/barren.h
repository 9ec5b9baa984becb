#pragma once

#include <vector>

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

/// Sums out each variable that is not `wanted` and lies in a single table whose rows all have the
/// same sum, until none is left: in a Bayesian network, what has no observed or wanted descendant.
/// The sums are checked, since a file's tables need not be what its header says.
Reduced drop_barren(Problem problem, const std::vector<bool>& wanted, const Stop& stop);

}  // namespace costshift
