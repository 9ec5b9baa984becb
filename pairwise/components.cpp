#include "pairwise/components.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace costshift {

std::vector<std::vector<int>> components_of(const PairGraph& graph, const Incidence& incidence,
                                            std::vector<char> is_marked) {
  std::vector<std::vector<int>> components;
  for (int root = 0; root < graph.variable_count(); ++root) {
    if (std::exchange(is_marked[root], 0) == 0) continue;
    std::vector<int>& members = components.emplace_back(1, root);
    for (std::size_t next = 0; next < members.size(); ++next) {
      for (const int edge : incidence.of(members[next])) {
        const int other = graph.edges()[edge].other(members[next]);
        if (std::exchange(is_marked[other], 0) != 0) members.push_back(other);
      }
    }
  }
  std::ranges::stable_sort(components, std::greater(), &std::vector<int>::size);
  return components;
}

void mark_neighbours(const PairGraph& graph, std::vector<char>& is_marked) {
  const std::vector<char> was_marked = is_marked;
  for (const PairGraph::Edge& edge : graph.edges()) {
    if (was_marked[edge.first] != was_marked[edge.second])
      is_marked[edge.first] = is_marked[edge.second] = 1;
  }
}

}  // namespace costshift
