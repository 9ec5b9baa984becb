#pragma once

// toulbar2's arithmetic constraints on two variables, such as x >= y + constant, as tables.

#include <string_view>
#include <vector>

#include "io/cost_tables.h"

namespace costshift {

/// Whether it is "<", "<=", "=", ">=" or ">".
bool is_comparison(std::string_view keyword);

/// Takes the constant and a tolerance. The cost is the amount by which the comparison fails, and
/// more than the tolerance is forbidden.
void read_comparison(Scanner& scanner, const ModelBuilder& builder, CostTables& tables,
                     const char* place, std::string_view keyword, const std::vector<int>& scope);

}  // namespace costshift
