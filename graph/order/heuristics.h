// The ways to order a graph from nothing. Each polls `stop` and still returns a permutation.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "graph/order/greedy_elimination.h"
#include "graph/order/primal_graph.h"
#include "graph/random.h"
#include "platform/stop.h"

namespace costshift {

/// Eliminates the vertices that a narrowest order may as well start with.
PartialOrder reduce(const PrimalGraph& graph, const Stop& stop);

/// The memory that one trial may use, and whether it wanted more.
struct TrialRoom {
  double bytes = INFINITY;
  /// Whether min-fill gives no order once it has outgrown them, or goes on by minimum degree.
  bool gives_up = false;
  bool is_outgrown = false;
};

/// Roughly the memory that any of these needs to order the graph, before there is any fill.
double trial_bytes(const PrimalGraph& graph);

/// Whether the edges in an adjacency, which started as `graph`, have outgrown a trial's room. No
/// room counts as less than `trial_bytes`, without which there would be no order at all.
bool outgrows(const PrimalGraph& graph, double adjacency_bytes, double room);

/// Min-fill, and minimum degree for whatever is too wide for that or has outgrown the room. Gives
/// up, with no order, at a bucket of more than `bit_limit` bits.
std::optional<std::vector<int>> min_fill_order(const PrimalGraph& graph, const FillRule& rule,
                                               double bit_limit, TrialRoom& room, Random& random,
                                               const Stop& stop);

/// Approximate minimum degree, whose memory does not grow with the fill.
std::vector<int> min_degree_order(const PrimalGraph& graph, const Stop& stop);

/// A breadth-first walk across each component, between two vertices that are far apart.
std::vector<int> breadth_first_order(const PrimalGraph& graph, Random& random, const Stop& stop);
/// The last of `pass_count` walks. The first starts at `offset`, and each other where the one
/// before it ended.
std::vector<int> breadth_first_order(const PrimalGraph& graph, int offset, int pass_count,
                                     const Stop& stop);

}  // namespace costshift
