#pragma once

#include <vector>

#include "graph/order/order_search.h"
#include "graph/order/primal_graph.h"

namespace costshift {

/// `evaluate_order` for a permutation of the vertices of a graph.
Order measure_order(const PrimalGraph& graph, std::vector<int> vertices);

/// Each vertex's parent. Roots get the extra vertex `graph.size()`.
std::vector<int> elimination_tree(const PrimalGraph& graph, const std::vector<int>& order);

}  // namespace costshift
