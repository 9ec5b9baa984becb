#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "costshift/constraint.h"

namespace costshift {

/// No bound of a linear constraint is larger, nor the sum of its weights' magnitudes. Doubles
/// therefore hold all its sums exactly.
inline constexpr std::int64_t kLargestLinearSum = std::int64_t{1} << 50;

/// Ascending, and each once.
std::vector<int> variables_of(const Constraint& constraint);

/// `assignment` has a value for each variable of the model, or each visible one.
bool is_satisfied(const Constraint& constraint, std::span<const int> assignment);

/// "clause", "at_most_one", "linear", "all_different" or "cardinality".
std::string_view kind_of(const Constraint& constraint);

/// Roughly the memory that it holds outside itself.
std::size_t heap_bytes(const Constraint& constraint);

}  // namespace costshift
