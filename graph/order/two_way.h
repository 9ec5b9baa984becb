#pragma once

#include "graph/order/order_search.h"

// An order that sweeps a long graph from end to end has a path for its elimination tree, which one
// thread must walk alone. A two-way order sweeps from both ends to a separator in the middle. That
// gives two independent subtrees.
namespace costshift {

/// The same tree decomposition as that of `order`, rooted at its centroid. It is no wider.
Order two_way_order(const Problem& problem, const std::vector<int>& order);

/// The same for a breadth-first sweep. A stop costs quality: the result is still an order.
Order two_way_order(const Problem& problem, const Stop& stop);

}  // namespace costshift
