#pragma once

#include <cstdint>
#include <vector>

#include "graph/order/order_search.h"
#include "graph/order/primal_graph.h"
#include "graph/random.h"
#include "platform/stop.h"

namespace costshift {

/// Orders of up to this many bits can be refined: their entries are summed as doubles.
inline constexpr double kMaxRefinedBits = 256;

/// Roughly the memory that refining this order takes.
double refinement_bytes(const Order& order);

/// An order that costs no more than `order`, after about `work` steps of `GreedyElimination`.
std::vector<int> refine_order(const PrimalGraph& graph, const std::vector<int>& order,
                              std::int64_t work, Random& random, const Stop& stop);

}  // namespace costshift
