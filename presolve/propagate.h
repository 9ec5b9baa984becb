#pragma once

#include "graph/problem.h"
#include "platform/stop.h"
#include "presolve/value_set.h"

namespace costshift {

/// Removes each value that some table makes impossible, given the values that remain, until none
/// is left to remove (generalised arc consistency). No possible assignment is lost.
void propagate_zeros(const Problem& problem, ValueSet& values, const Stop& stop);

}  // namespace costshift
