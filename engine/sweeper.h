#pragma once

#include <memory>
#include <vector>

#include "engine/edge_update.h"
#include "engine/task_graph.h"
#include "graph/table_set.h"
#include "tables/kernels.h"

namespace costshift {

class Scratch;

/// Which way along the sequence of updates a sweep carries costs.
enum class Direction { kNone, kForward, kBackward };

/// The defaults give the paper's update.
struct SweepRule {
  /// Above zero, tables agree on soft maxima, which cannot stall where plain ones do.
  double temperature = 0;
  /// How far an update goes past the average, from 0 to 1. At 1 a table would keep none of its own
  /// marginal, which is as far as an update can go without raising the bound.
  double overshoot = 0;
  /// With a direction, a table that the sweep is done with hands its whole marginal to a partner
  /// that will pass it on, as in SRMP (Kolmogorov, 2015). A cost then crosses the graph in one
  /// sweep.
  Direction direction = Direction::kNone;
};

/// Shifts costs between tables in place. No sweep changes the score of any assignment, and none
/// stores a message. Once it has thrown Interrupted, the tables are meaningless.
class Sweeper {
 public:
  Sweeper(TableSet& tables, const std::vector<EdgeUpdate>& updates, const Stop& stop);
  ~Sweeper();

  /// Applies every update once.
  void sweep(const SweepRule& rule) { overlap_sweeps({&rule, 1}); }
  /// Up to `kOverlapping` sweeps, with the same result as one at a time. Each region goes on to the
  /// next sweep as soon as its neighbours have caught up.
  void overlap_sweeps(std::span<const SweepRule> rules);
  static constexpr int kOverlapping = 4;
  /// The sum of the tables' maxima.
  double bound() const;

  TableSet& tables() const { return tables_; }
  /// How many tables take part in a update.
  int active_tables() const { return static_cast<int>(active_.size()); }
  Effort effort_per_sweep() const { return effort_; }

 private:
  struct Member {
    double* scores;
    Projection projection;
    /// Whether no earlier, or no later, update holds this table.
    bool is_first, is_last;
  };

  void apply(std::span<const Member> members, const SweepRule& rule) const;
  void to_member_shifts(std::span<const Member> members, const SweepRule& rule,
                        double* marginals) const;

  TableSet& tables_;
  std::vector<int> active_;
  double inactive_maxima_ = 0;
  /// In the order of the schedule: where each update's members start, and each task's updates.
  std::vector<Member> members_;
  std::vector<std::size_t> update_starts_{0};
  std::vector<std::size_t> task_starts_{0};
  Effort effort_;
  std::unique_ptr<TaskGraph> graph_;
  std::unique_ptr<Scratch> scratch_;
  const Stop& stop_;
};

/// Roughly the memory of the updates and of a sweeper over them.
double sweeper_bytes(const TableSet& tables, const std::vector<EdgeUpdate>& updates);

}  // namespace costshift
