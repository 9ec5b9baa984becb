#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

/// The model under the evidence, as a problem whose tables each peak at zero and lie on a grid.
///
/// On the grid, shifting costs between tables is exact, so no number of sweeps can make a bound
/// drift, and ties stay ties. Costs are on it already. Logarithms are rounded up to it, by at most
/// 1e-7 over all tables together, so a bound on the problem is a bound on the model.
///
/// Throws InputError for evidence outside the model, and for costs that cannot be added exactly.
Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop);

}  // namespace costshift
