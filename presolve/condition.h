#pragma once

#include <cmath>
#include <functional>

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

struct Conditioning {
  /// This many of the best assignments remain.
  int solutions = 1;
  /// See presolve/trees.h. Only the best assignment then remains.
  bool eliminates_trees = false;
  /// Sees the problem while it still shares the model's potentials, and may throw.
  std::function<void(const Problem&)> before_copying = {};
};

/// The model under the evidence, as a problem whose tables each peak at zero and lie on a grid.
///
/// On the grid, shifting costs between tables is exact, so no number of sweeps can make a bound
/// drift, and ties stay ties. Costs are on it already. Logarithms are rounded up to it, by at most
/// `kTotalRounding` over all tables together, so a bound on the problem is a bound on the model.
/// That needs logarithms within the limits of graph/precision.h.
///
/// Throws InputError as `check_costs`, `check_evidence` and `restrict_model` do.
Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop,
                  const Conditioning& how = {});

/// An entry lowered by its table's `peak`, which is possible, and rounded up to the grid.
inline double normalised(double score, double peak, double quantum) {
  return std::ceil((score - peak) * (1 / quantum)) * quantum;
}

/// Throws InputError for costs that cannot be added exactly.
void check_costs(const Model& model);

/// Throws InputError for evidence outside the model.
void check_evidence(const Model& model, const Evidence& evidence);

/// The model's domain sizes, except that a variable in no table or constraint keeps only as many of
/// its values, all alike, as the best assignments can use.
std::vector<int> useful_domains(const Model& model, int solutions);

}  // namespace costshift
