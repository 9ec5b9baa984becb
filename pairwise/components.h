#pragma once

#include <vector>

#include "pairwise/pair_graph.h"

namespace costshift {

/// The connected components of the variables that are marked, the largest first. No edge joins two
/// of them, so threads may work on one each.
std::vector<std::vector<int>> components_of(const PairGraph& graph, const Incidence& incidence,
                                            std::vector<char> is_marked);

/// Marks the neighbours of the marked variables too.
void mark_neighbours(const PairGraph& graph, std::vector<char>& is_marked);

}  // namespace costshift
