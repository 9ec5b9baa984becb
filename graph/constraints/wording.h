#pragma once

// How messages speak of constraints.

#include <span>
#include <string>

#include "costshift/model.h"

namespace costshift {

/// Such as "a, b, c", or for many "a, b, c, d, e and 20 more".
std::string list_variables(const Model& model, std::span<const int> variables);

/// Such as "all-different constraint 'row 1' over a, b, c". Without a name, it goes by its index.
std::string describe_constraint(const Model& model, int index);

/// Why a model that has constraints is refused where only tables will do. It names the largest.
std::string too_large_as_tables(const Model& model);

}  // namespace costshift
