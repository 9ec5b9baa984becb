#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "engine/edge_update.h"
#include "engine/task_graph.h"
#include "graph/table_store.h"
#include "tables/kernels.h"

namespace costshift {

class Scratch;
class ShiftedPotentials;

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

/// Shifts costs between tables. No sweep changes the score of any assignment, and none stores a
/// message. Once it has thrown Interrupted, the tables are meaningless. On `ShiftedPotentials`,
/// every separator must be one variable; the tables then come out as those of a `TableSet` would.
class Sweeper {
 public:
  /// A sweep that `is_sequential` applies the updates in their order and then in reverse. Without a
  /// temperature, each then hands its marginals on to the tables that are still to come: that is
  /// TRW-S, as Kolmogorov extended it to tables of any arity (SRMP, PAMI 2015).
  Sweeper(TableStore& tables, const std::vector<EdgeUpdate>& updates, const Stop& stop,
          int streams = kAnyStreams, bool is_sequential = false);
  ~Sweeper();

  /// Applies every update once.
  void sweep(const SweepRule& rule) { overlap_sweeps({&rule, 1}); }
  /// Up to `kOverlapping` sweeps, with the same result as one at a time. Each region goes on to the
  /// next sweep as soon as its neighbours have caught up.
  void overlap_sweeps(std::span<const SweepRule> rules);
  static constexpr int kOverlapping = 4;
  /// The sum of the tables' maxima.
  double bound() const;

  TableStore& tables() const { return tables_; }
  /// How many tables take part in an update.
  int active_tables() const;
  Effort effort_per_sweep() const { return effort_; }

 private:
  struct Member {
    /// What its shift is added to: the table, or the separator's shifts.
    double* scores;
    const Projection* projection;
    int table;
    /// Whether no earlier, or no later, update holds this table.
    bool is_first, is_last;
  };
  /// Updates that one thread applies in turn.
  struct Batch {
    std::vector<Member> members;
    /// Where each update's members start.
    std::vector<std::uint32_t> starts{0};
    /// Tables of one shape share these, which for small ones would be most of what a sweep reads.
    std::deque<Projection> projections;
    /// Which half of a sequential sweep it belongs to.
    Direction half = Direction::kNone;
  };
  /// The first and the last update that hold a table.
  struct Uses {
    int first = -1, last = -1;
  };

  Batch make_batch(const std::vector<int>& chosen, const std::vector<EdgeUpdate>& updates,
                   const std::vector<Uses>& uses) const;
  void sweep_batch(const Batch& batch, const SweepRule& rule) const;
  void apply(std::span<const Member> members, const SweepRule& rule, Direction half,
             std::vector<double>& scratch) const;
  void to_sequential_shifts(std::span<const Member> members, Direction half,
                            double* marginals) const;
  void to_member_shifts(std::span<const Member> members, const SweepRule& rule,
                        double* marginals) const;

  TableStore& tables_;
  /// The same object if it is of that kind, and otherwise null.
  ShiftedPotentials* const shifted_;
  std::vector<bool> is_active_;
  double inactive_maxima_ = 0;
  std::vector<Batch> batches_;
  int batches_per_task_ = 1;
  Effort effort_;
  std::unique_ptr<TaskGraph> graph_;
  std::unique_ptr<Scratch> scratch_;
  const Stop& stop_;
};

/// Roughly the memory of the updates and of a sweeper over them.
double sweeper_bytes(const TableStore& tables, const std::vector<EdgeUpdate>& updates);

}  // namespace costshift
