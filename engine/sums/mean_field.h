#pragma once

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// A lower bound on the logarithm of the problem's sum: the expected score of independent
/// variables, plus their entropy (Jensen's inequality). It climbs from a possible assignment, one
/// variable at a time, and so never gives a chance to an impossible entry. Throws Interrupted.
double mean_field_bound(const Problem& problem, const Assignment& start, int most_sweeps,
                        const Stop& stop);

}  // namespace costshift
