#pragma once

#include <vector>

#include "search/dynamic/soft_arcs.h"

namespace costshift {

/// The free variables in groups that share no table, smallest first.
std::vector<std::vector<int>> find_components(const Network& network, SoftArcs& arcs);

}  // namespace costshift
