#pragma once

#include "solver/stages/shared_local_search.h"
#include "solver/stages/shrinking_problem.h"

namespace costshift {

/// Prepares a long run of JGLP with mini-buckets of at most z + 1 variables.
///
/// The order decides which cycles the clusters cover, and its width says little about that. So
/// orders of both kinds compete by the bound that a few sweeps give, and the best becomes the
/// problem's. Values that those sweeps rule out are dropped, which frees their room in the
/// clusters. The problem must have an order. Throws Interrupted.
void warm_up(Run& run, ShrinkingProblem& current, SharedLocalSearch& local_search, int z);

}  // namespace costshift
