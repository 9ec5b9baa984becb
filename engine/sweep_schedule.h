#pragma once

#include <vector>

#include "engine/edge_update.h"
#include "engine/task_graph.h"
#include "graph/table_store.h"

namespace costshift {

/// Updates grouped into tasks, and the order that tasks which share a table must keep.
struct SweepSchedule {
  std::vector<std::vector<int>> batches;
  /// In a sequential sweep, the batches from this one on make up the way back.
  std::size_t first_backward = 0;
  std::vector<TaskGraph::Task> tasks{};
  /// By task: those of the sweep before that it must wait for.
  std::vector<std::vector<int>> after_last_sweep{};

  /// The tasks of this many sweeps, one sweep after another, with each `run` consecutive tasks of a
  /// sweep joined into one. That changes no result.
  std::vector<TaskGraph::Task> repeated(int sweeps, int run) const;
};

/// Cuts the tables into regions of similar work. The updates inside a region form one batch. Those
/// across borders follow by colour, so that few wait for each other. Nothing here depends on the
/// thread count, so neither do the results.
SweepSchedule schedule_sweep(const TableStore& tables, const std::vector<EdgeUpdate>& updates);

/// Every update in its order, and then every update in reverse. A batch waits only for those that
/// it shares a table with, so on an image the batches run as a wavefront.
SweepSchedule schedule_sequential_sweep(const TableStore& tables,
                                        const std::vector<EdgeUpdate>& updates);

}  // namespace costshift
