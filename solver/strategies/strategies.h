#pragma once

#include "presolve/condition.h"
#include "solver/run.h"

// The two ways in which `solve` goes from the conditioned model to a proof.
namespace costshift {

/// One order, one of the paper's heuristics, one search.
void solve_with_named_heuristic(Run& run, const Conditioned& conditioned);

/// `auto`: rounds of growing effort.
void solve_in_rounds(Run& run, Conditioned conditioned);

}  // namespace costshift
