#pragma once

#include "presolve/postsolve.h"
#include "solver/run.h"

// The two ways in which `solve` goes from the conditioned model to a proof.
namespace costshift {

/// One order, one of the paper's heuristics, one search.
void solve_with_named_heuristic(Run& run, const Reduced& conditioned);

/// `auto`: rounds of growing effort. Tests lower `effort`, so that small models need many rounds.
void solve_in_rounds(Run& run, Reduced base, double effort = 1);

}  // namespace costshift
