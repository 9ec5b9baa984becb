#pragma once

// The strategy for marginal MAP (Marinescu, Dechter and Ihler, UAI 2014). Weighted mini-buckets
// eliminate the summed variables, and leave a model of the query alone, on which `solve` runs its
// AND/OR branch and bound. If no bucket was split, that settles the question. Otherwise the model
// overrates each assignment: its optimum is an upper bound, and its best assignments are scored
// one by one until the next cannot win. Each round has larger mini-buckets and a longer list.

#include "engine/sums/mixed_problem.h"
#include "solver/sums/map_incumbent.h"

namespace costshift {

/// The problem's postsolve leads to the model. Returns once the incumbent is settled, and
/// otherwise throws Interrupted.
void maximise_in_rounds(Run& run, const MixedProblem& mixed, MapIncumbent& incumbent);

}  // namespace costshift
