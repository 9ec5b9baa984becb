#pragma once

#include "graph/table_set.h"
#include "platform/stop.h"
#include "presolve/value_set.h"

// What tightened tables tell about single variables. Both functions throw Interrupted.
namespace costshift {

/// Gives each variable in turn the value that its tables like best, given the earlier ones.
Assignment decode(const TableStore& tables, const Stop& stop);

/// Removes each value under which the tables' maxima sum to less than `cutoff`: no assignment that
/// scores `cutoff` or more can use it.
void remove_hopeless_values(const TableSet& tables, double cutoff, ValueSet& values,
                            const Stop& stop);

}  // namespace costshift
