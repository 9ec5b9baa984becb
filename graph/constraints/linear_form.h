#pragma once

#include <span>
#include <vector>

#include "costshift/constraint.h"

namespace costshift {

/// Linear constraints that all hold exactly where the constraint does: itself, or one for each
/// value. Their terms are sorted by variable and value, name no literal twice and have no weight 0.
std::vector<Linear> linear_form(const Constraint& constraint, std::span<const int> domains);
/// The number of their terms and rows, at most.
double linear_size(const Constraint& constraint, std::span<const int> domains);

}  // namespace costshift
