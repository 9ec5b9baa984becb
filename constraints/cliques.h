#pragma once

#include "constraints/problem.h"

namespace costshift {

/// The same problem, with its hard conflicts covered by maximal cliques. Each is one at-most-one
/// row, whose relaxation is far tighter than that of its pairs. A clique of disequalities so
/// becomes an all-different. Once `work` is spent, the conflicts that are left stay as they are.
/// Throws Interrupted.
ConstraintProblem with_cliques(const ConstraintProblem& problem, double work, const Stop& stop);

}  // namespace costshift
