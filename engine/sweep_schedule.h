#pragma once

#include <vector>

#include "engine/edge_update.h"
#include "engine/task_graph.h"
#include "graph/table_set.h"

namespace costshift {

/// Matches grouped into tasks, and the order that tasks which share a table must keep.
struct SweepSchedule {
  std::vector<std::vector<int>> batches;
  std::vector<TaskGraph::Task> tasks;
};

/// Cuts the tables into regions of similar work. The updates inside a region form one batch, and
/// those across each border another. Colouring the graph of batches that share a table orders them
/// with short chains. Nothing here depends on the thread count, so neither do the results.
SweepSchedule schedule_sweep(const TableSet& tables, const std::vector<EdgeUpdate>& updates);

}  // namespace costshift
