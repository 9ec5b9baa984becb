#pragma once

#include <vector>

#include "graph/order/order_search.h"

namespace costshift {

/// A min-fill order that eliminates the variables marked `last` after all others, as marginal MAP
/// needs: a sum and a maximum do not commute. Throws Interrupted.
Order constrained_order(const Problem& problem, const std::vector<bool>& last,
                        const OrderEffort& effort, const Stop& stop);

}  // namespace costshift
