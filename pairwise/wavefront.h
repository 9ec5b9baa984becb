#pragma once

// A sequential sweep gives the same result in any order that keeps each edge's two ends in turn.
// So the variables are cut into tiles, which wait only for their neighbours. On a grid these run
// as a diagonal wavefront, but nothing here assumes one.

#include <vector>

#include "engine/task_graph.h"
#include "pairwise/pair_graph.h"

namespace costshift {

struct Wavefront {
  /// The variables, tile after tile.
  std::vector<int> sequence;
  /// Of each variable in the sequence.
  std::vector<int> position;
  /// Where each tile starts, and the last one ends.
  std::vector<int> tile_starts;
  /// A task for each tile, first to last and last to first.
  std::vector<TaskGraph::Task> forward, backward;
};

/// Which end of an edge comes first does not depend on `tile_size`, a number of variables.
Wavefront plan_wavefront(const PairGraph& graph, const Incidence& incidence, double tile_size);

/// The variables in an order in which neighbours are near: their own, if it is one, and otherwise
/// breadth first.
std::vector<int> local_order(const PairGraph& graph, const Incidence& incidence);

}  // namespace costshift
