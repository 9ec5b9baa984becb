#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

struct Conditioning {
  /// Shifting an entry such as -1e30 would wipe out the digits of its neighbours.
  static constexpr double kUsualDepth = 0x1p20;

  /// A logarithm further than this below its table's best is clamped: raised to this depth, which
  /// keeps every bound valid.
  double depth = kUsualDepth;
  /// How many of the best assignments must remain.
  int solutions = 1;
};

struct Conditioned : Reduced {
  /// No assignment with a clamped entry scores more on the model. `kImpossible` if there is none.
  double clamped_score = kImpossible;
  /// A depth that would leave the highest of the clamped entries as they are.
  double next_depth = 0;
};

/// The model under the evidence, as a problem whose tables each peak at zero and lie on a grid.
///
/// On the grid, shifting costs between tables is exact, so no number of sweeps can make a bound
/// drift, and ties stay ties. Costs are on it already. Logarithms are rounded up to it, at the
/// usual depth by at most 1e-7 over all tables together, so a bound on the problem is a bound on
/// the model.
///
/// Throws InputError for evidence outside the model, and for costs that cannot be added exactly.
Conditioned condition(const Model& model, const Evidence& evidence, const Stop& stop,
                      const Conditioning& how = {});

/// Throws InputError for evidence outside the model.
void check_evidence(const Model& model, const Evidence& evidence);

/// The model's domain sizes, except that a variable which no table holds keeps only as many of its
/// values, all alike, as the best assignments can use.
std::vector<int> useful_domains(const Model& model, int solutions);

}  // namespace costshift
