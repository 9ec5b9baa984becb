#include "graph/order/primal_graph.h"

#include <cmath>
#include <numeric>

#include "platform/parallel.h"

namespace costshift {

std::vector<int> PrimalGraph::vertices() const {
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

PrimalGraph primal_graph(const Problem& problem) {
  const int count = problem.variable_count();
  std::vector<std::size_t> starts(count + 1);
  for (const Table& table : problem.tables) {
    for (const int variable : table.scope) starts[variable] += table.scope.size() - 1;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> with_repeats;
  parallel_reserve(with_repeats, starts.back());
  with_repeats.resize(starts.back());
  for (const Table& table : problem.tables) {
    for (const int variable : table.scope) {
      for (const int other : table.scope) {
        if (other != variable) with_repeats[--starts[variable]] = other;
      }
    }
  }

  PrimalGraph graph;
  graph.ends.reserve(with_repeats.size());
  parallel_reserve(graph.labels, count);
  parallel_reserve(graph.bits, count);
  parallel_reserve(graph.starts, count + 1);
  std::vector<int> last_seen_from(count, -1);
  for (int variable = 0; variable < count; ++variable) {
    for (std::size_t i = starts[variable]; i < starts[variable + 1]; ++i) {
      const int other = with_repeats[i];
      if (last_seen_from[other] != variable) graph.ends.push_back(other);
      last_seen_from[other] = variable;
    }
    graph.close_vertex(variable, std::log2(problem.domains[variable]));
  }
  return graph;
}

std::vector<int> PartialOrder::completed_by(std::span<const int> order_of_rest) const {
  std::vector<int> order = eliminated;
  for (const int vertex : order_of_rest) order.push_back(rest.labels[vertex]);
  return order;
}

}  // namespace costshift
