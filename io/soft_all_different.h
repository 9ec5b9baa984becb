#pragma once

// The two measures of how far variables are from being all different, as tables.

#include <span>

#include "io/cost_tables.h"

namespace costshift {

/// The cost for each pair of variables that have the same value.
void add_equal_pairs(const ModelBuilder& builder, CostTables& tables, std::span<const int> scope,
                     Cost cost);

/// The cost for each variable that would have to change. Their number is that of the variables,
/// less that of the values in use: a constant, and a soft clause for each value.
void add_repeated_values(const ModelBuilder& builder, CostTables& tables,
                         std::span<const int> scope, Cost cost);

}  // namespace costshift
