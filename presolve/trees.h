#pragma once

#include "platform/stop.h"
#include "presolve/postsolve.h"

namespace costshift {

/// Maximises out the chains and trees of pairwise tables, from their leaves inwards. Unlike
/// `eliminate_low_degree` it copies and keeps no table, so a long chain takes little more memory
/// than its model.
///
/// It is a step of `condition`: the problem's constant holds every table's peak already, and each
/// table is read as `normalised`. Those that remain are left as they were.
Reduced eliminate_trees(Problem problem, const Stop& stop);

}  // namespace costshift
