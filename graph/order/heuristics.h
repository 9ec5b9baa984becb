// The ways to order a graph from nothing. Each polls `stop` and still returns a permutation.
#pragma once

#include <optional>
#include <vector>

#include "graph/order/greedy_elimination.h"
#include "graph/order/primal_graph.h"
#include "graph/random.h"
#include "platform/stop.h"

namespace costshift {

/// Eliminates the vertices that a narrowest order may as well start with.
PartialOrder reduce(const PrimalGraph& graph, const Stop& stop);

/// Min-fill, and minimum degree for whatever is too wide for that. Gives up, with no order, at a
/// bucket of more than `bit_limit` bits.
std::optional<std::vector<int>> min_fill_order(const PrimalGraph& graph, const FillRule& rule,
                                               double bit_limit, Random& random, const Stop& stop);

/// Approximate minimum degree, whose memory does not grow with the fill.
std::vector<int> min_degree_order(const PrimalGraph& graph, const Stop& stop);

/// A breadth-first walk across each component, between two vertices that are far apart.
std::vector<int> breadth_first_order(const PrimalGraph& graph, Random& random, const Stop& stop);

}  // namespace costshift
