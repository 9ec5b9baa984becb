#include "graph/order/constrained.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "graph/order/adjacency.h"
#include "graph/order/heuristics.h"
#include "graph/order/measure.h"

namespace costshift {
namespace {

/// The same graph, with the vertices that go first numbered first.
PrimalGraph with_last_at_end(const PrimalGraph& graph, const std::vector<bool>& last) {
  std::vector<int> sequence = graph.vertices();
  std::stable_partition(sequence.begin(), sequence.end(),
                        [&](int vertex) { return !last[vertex]; });
  std::vector<int> numbers(graph.size());
  for (int number = 0; number < graph.size(); ++number) numbers[sequence[number]] = number;
  PrimalGraph sorted;
  for (const int vertex : sequence) {
    for (const int other : graph.neighbours(vertex)) sorted.ends.push_back(numbers[other]);
    sorted.close_vertex(vertex, graph.bits[vertex]);
  }
  return sorted;
}

PartialOrder eliminate_free(const PrimalGraph& graph, int free_count, const FillRule& rule,
                            double room, Random& random, const Stop& stop) {
  // Min-fill takes time cubic in the degree, and no such bucket is eliminated exactly anyway.
  constexpr std::size_t kHopelessDegree = 48;
  GreedyElimination greedy(SparseAdjacency(graph), graph.bits, free_count, rule, random,
                           [&] { return stop.requested(); });
  std::vector<int> eliminated;
  while (!greedy.done() && !stop.requested()) {
    const int vertex = greedy.choose();
    if (greedy.context().size() > kHopelessDegree) break;
    if (outgrows(graph, greedy.adjacency().bytes(), room)) break;
    greedy.eliminate_chosen();
    eliminated.push_back(vertex);
  }
  stop.throw_if_requested();
  return partial_order(graph, greedy.adjacency(), std::move(eliminated));
}

std::vector<int> one_trial(const PrimalGraph& graph, int free_count, const FillRule& rule,
                           TrialRoom room, Random& random, const Stop& stop) {
  const PartialOrder start = eliminate_free(graph, free_count, rule, room.bytes, random, stop);
  std::vector<int> order =
      start.completed_by(*min_fill_order(start.rest, rule, INFINITY, room, random, stop));
  std::stable_partition(order.begin(), order.end(),
                        [&](int vertex) { return vertex < free_count; });
  return order;
}

}  // namespace

Order constrained_order(const Problem& problem, const std::vector<bool>& last,
                        const OrderEffort& effort, const Stop& stop) {
  const PrimalGraph graph = with_last_at_end(primal_graph(problem), last);
  const auto free_count = static_cast<int>(std::count(last.begin(), last.end(), false));
  std::optional<Order> best;
  for (int trial = 0; trial < std::max(effort.trials, 1); ++trial) {
    Random random(effort.seed, trial);
    const FillRule rule =
        trial < 2 ? FillRule{.per_neighbour = trial == 1} : FillRule::draw(random);
    Order order =
        measure_order(graph, one_trial(graph, free_count, rule, {effort.room}, random, stop));
    if (!best || order.log2_entries < best->log2_entries) best = std::move(order);
  }
  for (int& vertex : best->variables) vertex = graph.labels[vertex];
  return std::move(*best);
}

}  // namespace costshift
