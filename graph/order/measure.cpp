// Sizes every bucket without building any, as sparse Cholesky solvers count columns (Gilbert, Ng
// and Peyton). The buckets that hold a vertex form a subtree of the elimination tree, spanned by
// the vertex and its earlier neighbours. Adding its weight at those neighbours, and taking it off
// again where their paths meet and above the vertex, makes each bucket's size a sum over its
// subtree.
#include "graph/order/measure.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

namespace costshift {
namespace {

/// Logarithms are summed in fixed point, so that what is taken off cancels exactly.
constexpr double kBitUnit = 0x1p-34;

struct BucketSize {
  std::int64_t variables = 0;
  std::int64_t bit_units = 0;

  void add(const BucketSize& other, int sign = 1) {
    variables += sign * other.variables;
    bit_units += sign * other.bit_units;
  }
};

int find_root(std::vector<int>& links, int vertex) {
  while (links[vertex] != vertex) vertex = links[vertex] = links[links[vertex]];
  return vertex;
}

/// The vertices with each subtree contiguous and its root last.
std::vector<int> postorder(const std::vector<int>& parents, const std::vector<int>& order) {
  const int count = static_cast<int>(order.size());
  std::vector<int> sizes(count + 1, 1);
  for (const int vertex : order) sizes[parents[vertex]] += sizes[vertex];
  std::vector<int> next_free(count + 1);
  std::vector<int> result(count);
  for (int i = count - 1; i >= 0; --i) {
    const int vertex = order[i];
    next_free[vertex] = next_free[parents[vertex]];
    next_free[parents[vertex]] += sizes[vertex];
    result[next_free[vertex] + sizes[vertex] - 1] = vertex;
  }
  return result;
}

std::vector<BucketSize> bucket_sizes(const PrimalGraph& graph, const std::vector<int>& parents,
                                     const std::vector<int>& order) {
  const int count = graph.size();
  std::vector<std::int64_t> units(count);
  for (int vertex = 0; vertex < count; ++vertex) {
    units[vertex] = std::llround(graph.bits[vertex] / kBitUnit);
  }
  std::vector<BucketSize> sizes(count + 1);
  std::vector<int> last_holder(count, -1);
  std::vector<int> links(count + 1);
  std::iota(links.begin(), links.end(), 0);
  for (const int bucket : postorder(parents, order)) {
    const auto hold = [&](int vertex) {
      const BucketSize weight{1, units[vertex]};
      sizes[bucket].add(weight);
      if (last_holder[vertex] >= 0) sizes[find_root(links, last_holder[vertex])].add(weight, -1);
      last_holder[vertex] = bucket;
    };
    hold(bucket);
    for (const int neighbour : graph.neighbours(bucket)) {
      if (links[neighbour] == neighbour) hold(neighbour);
    }
    links[bucket] = parents[bucket];
    sizes[parents[bucket]].add(sizes[bucket]);
    sizes[parents[bucket]].add({1, units[bucket]}, -1);
  }
  sizes.pop_back();
  return sizes;
}

}  // namespace

std::vector<int> elimination_tree(const PrimalGraph& graph, const std::vector<int>& order) {
  std::vector<int> parents(graph.size(), graph.size());
  std::vector<int> links(graph.size(), -1);
  for (const int vertex : order) {
    links[vertex] = vertex;
    for (const int neighbour : graph.neighbours(vertex)) {
      if (links[neighbour] < 0) continue;
      const int root = find_root(links, neighbour);
      if (root != vertex) parents[root] = links[root] = vertex;
    }
  }
  return parents;
}

Order measure_order(const PrimalGraph& graph, std::vector<int> vertices) {
  if (vertices.empty()) return {};
  const std::vector<int> parents = elimination_tree(graph, vertices);
  const std::vector<BucketSize> sizes = bucket_sizes(graph, parents, vertices);
  BucketSize largest;
  std::int64_t induced_edges = 0;
  for (const BucketSize& size : sizes) {
    induced_edges += size.variables - 1;
    largest.variables = std::max(largest.variables, size.variables);
    largest.bit_units = std::max(largest.bit_units, size.bit_units);
  }
  double relative_entries = 0;
  for (const BucketSize& size : sizes) {
    relative_entries += std::exp2((size.bit_units - largest.bit_units) * kBitUnit);
  }
  std::vector<int> levels_below(graph.size() + 1);
  for (const int vertex : vertices) {
    int& levels = levels_below[parents[vertex]];
    levels = std::max(levels, levels_below[vertex] + 1);
  }
  return {.variables = std::move(vertices),
          .width = static_cast<int>(largest.variables) - 1,
          .log2_entries = largest.bit_units * kBitUnit + std::log2(relative_entries),
          .height = levels_below.back(),
          .induced_edges = induced_edges};
}

Order evaluate_order(const Problem& problem, std::vector<int> variables) {
  return measure_order(primal_graph(problem), std::move(variables));
}

}  // namespace costshift
