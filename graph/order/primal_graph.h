#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// Variables as vertices, joined when they share a table. Also what is left of such a graph after
/// some eliminations, with its vertices numbered afresh.
struct PrimalGraph {
  /// The vertex of the larger graph, or the variable, that each vertex stands for.
  std::vector<int> labels;
  /// Log2 of each domain size.
  std::vector<double> bits;
  std::vector<std::size_t> starts = {0};
  std::vector<int> ends;

  int size() const { return static_cast<int>(labels.size()); }
  int degree(int vertex) const { return static_cast<int>(starts[vertex + 1] - starts[vertex]); }
  std::span<const int> neighbours(int vertex) const {
    return {ends.data() + starts[vertex], ends.data() + starts[vertex + 1]};
  }
  std::vector<int> vertices() const;
  /// Adds a vertex whose neighbours are those appended to `ends` since the last one.
  void close_vertex(int label, double domain_bits) {
    labels.push_back(label);
    bits.push_back(domain_bits);
    starts.push_back(ends.size());
  }
};

PrimalGraph primal_graph(const Problem& problem);

/// The start of an order, and the graph that it leaves.
struct PartialOrder {
  std::vector<int> eliminated;
  PrimalGraph rest;

  /// The whole order, given one of `rest`.
  std::vector<int> completed_by(std::span<const int> order_of_rest) const;
};

}  // namespace costshift
