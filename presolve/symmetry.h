#pragma once

#include "graph/problem.h"
#include "presolve/value_set.h"

namespace costshift {

/// Where flipping all Booleans of a connected part changes no entry, as in max-cut, fixes the one
/// with the most tables. Otherwise every value would be part of an optimum, and none could be
/// pruned. An optimum always remains; the runners-up do not.
void break_flip_symmetry(const Problem& problem, ValueSet& values);

}  // namespace costshift
