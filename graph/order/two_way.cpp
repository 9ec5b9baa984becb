#include "graph/order/two_way.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "graph/order/heuristics.h"
#include "graph/order/measure.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

/// The vertices whose subtrees hold more than half of all: the centroid, and then its ancestors.
std::vector<int> path_above_centroid(const std::vector<int>& parents,
                                     const std::vector<int>& order) {
  std::vector<int> sizes(order.size() + 1, 1);
  std::vector<int> path;
  for (const int vertex : order) {
    sizes[parents[vertex]] += sizes[vertex];
    if (sizes[vertex] > order.size() / 2) path.push_back(vertex);
  }
  return path;
}

/// Only the path from the centroid to the root changes direction. A vertex of it is in the buckets
/// from the lowest that a neighbour's subtree hangs from, up to its own. Going down the path, it is
/// therefore eliminated at that lowest one, and the centroid's bucket goes last.
Order root_at_centroid(const PrimalGraph& graph, std::vector<int> order) {
  const std::vector<int> parents = elimination_tree(graph, order);
  const std::vector<int> path = path_above_centroid(parents, order);
  constexpr int kOffPath = -1;
  std::vector<int> levels(order.size() + 1, kOffPath);
  for (int level = 0; level < path.size(); ++level) levels[path[level]] = level;
  std::erase_if(order, [&](int vertex) { return levels[vertex] != kOffPath; });
  for (auto vertex = order.rbegin(); vertex != order.rend(); ++vertex) {
    levels[*vertex] = levels[parents[*vertex]];
  }

  std::vector<std::pair<int, int>> lowest_and_own(path.size());
  for (int level = 0; level < path.size(); ++level) {
    int lowest = level;
    for (const int neighbour : graph.neighbours(path[level])) {
      lowest = std::min(lowest, levels[neighbour]);
    }
    lowest_and_own[path.size() - 1 - level] = {lowest, level};
  }
  std::ranges::sort(lowest_and_own, std::greater());
  for (const auto& [lowest, level] : lowest_and_own) order.push_back(path[level]);
  return measure_order(graph, std::move(order));
}

}  // namespace

Order two_way_order(const Problem& problem, const std::vector<int>& order) {
  return root_at_centroid(primal_graph(problem), order);
}

Order two_way_order(const Problem& problem, const Stop& stop) {
  const PrimalGraph graph = primal_graph(problem);
  // Ties make a sweep across a grid wider by one from one of its ends, so both are tried.
  std::array<Order, 2> orders;
  parallel_for(orders.size(), [&](int index) {
    orders[index] = root_at_centroid(graph, breadth_first_order(graph, 0, 2 + index, stop));
  });
  return std::move(*std::ranges::min_element(orders, {}, &Order::log2_entries));
}

}  // namespace costshift
