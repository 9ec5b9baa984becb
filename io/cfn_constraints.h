#pragma once

#include <span>
#include <string>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// The constraint as functions of a CFN file that toulbar2 reads, each a JSON object. The file
/// compares states by name, so where the variables' names do not agree, `has_common_states` must be
/// false, and it is written as knapsacks.
std::vector<std::string> cfn_functions(const Constraint& constraint, std::span<const int> domains,
                                       bool has_common_states);

}  // namespace costshift
