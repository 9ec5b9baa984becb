// Min-fill opens many fronts, and pays when they meet: on an n by n grid its width is about 1.4 n.
// One front that crosses the graph from end to end (reverse Cuthill-McKee) has width n.
#include <algorithm>
#include <utility>

#include "graph/order/heuristics.h"

namespace costshift {
namespace {

/// The component of `start` in breadth-first order, low degrees first. Marks it with `pass`.
std::vector<int> breadth_first(const PrimalGraph& graph, int start, int pass,
                               std::vector<int>& passes) {
  std::vector<int> reached = {start};
  passes[start] = pass;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const std::size_t known = reached.size();
    for (const int neighbour : graph.neighbours(reached[next])) {
      if (std::exchange(passes[neighbour], pass) != pass) reached.push_back(neighbour);
    }
    std::sort(reached.begin() + known, reached.end(), [&](int a, int b) {
      return std::pair(graph.degree(a), a) < std::pair(graph.degree(b), b);
    });
  }
  return reached;
}

}  // namespace

std::vector<int> breadth_first_order(const PrimalGraph& graph, Random& random, const Stop& stop) {
  const int offset = random.below(graph.size());
  return breadth_first_order(graph, offset, 2 + random.below(2), stop);
}

std::vector<int> breadth_first_order(const PrimalGraph& graph, int offset, int pass_count,
                                     const Stop& stop) {
  std::vector<int> order;
  std::vector<int> passes(graph.size());
  for (int i = 0; i < graph.size(); ++i) {
    std::vector<int> component = {(offset + i) % graph.size()};
    if (passes[component.back()] != 0) continue;
    for (int pass = 1; pass <= pass_count; ++pass) {
      if (stop.requested()) return graph.vertices();
      component = breadth_first(graph, component.back(), pass, passes);
    }
    order.insert(order.end(), component.rbegin(), component.rend());
  }
  return order;
}

}  // namespace costshift
