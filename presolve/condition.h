#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

/// The model under the evidence, as a problem whose tables each peak at zero and lie on a grid.
///
/// On the grid, shifting costs between tables is exact, so no number of sweeps can make a bound
/// drift, and ties stay ties. Costs are on it already. Logarithms are rounded up to it, by at most
/// `kTotalRounding` over all tables together, so a bound on the problem is a bound on the model.
/// That needs logarithms within the limits of graph/precision.h.
///
/// This many of the best assignments remain. Throws InputError as the next two do.
Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop,
                  int solutions = 1);

/// Throws InputError for costs that cannot be added exactly.
void check_costs(const Model& model);

/// Throws InputError for evidence outside the model.
void check_evidence(const Model& model, const Evidence& evidence);

/// The model's domain sizes, except that a variable which no table holds keeps only as many of its
/// values, all alike, as the best assignments can use.
std::vector<int> useful_domains(const Model& model, int solutions);

}  // namespace costshift
