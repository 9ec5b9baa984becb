#pragma once

#include <cstdint>

#include "costshift/model.h"

namespace costshift::testing {

/// Adds constraints of every kind. Some have all variables in their scope, or huge weights.
void add_random_constraints(Model& model, int count, std::uint64_t seed);

/// Probabilities under constraints, of which some need decision diagrams. It can be enumerated.
Model random_weights_under_constraints(std::uint64_t seed);

}  // namespace costshift::testing
