#pragma once

// Branch and bound on a constraint problem. A node is propagated, bounded by the Lagrangian from
// its parent's multipliers, and loses the values whose reduced costs exceed its gap. Each thread
// takes the open node of lowest bound and dives from it, leaving the other branches open.

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "constraints/open_nodes.h"
#include "platform/parallel.h"

namespace costshift {

class LagrangianSearch {
 public:
  /// What a later search of the same problem needs in order to go on. Nodes lose their multipliers.
  struct Progress {
    Domains::Bits root_domains;
    Lagrangian::Multipliers root_multipliers;
    double work = 0;
    /// By open node. A branch is twice its literal, plus one if that is taken.
    std::vector<double> bounds;
    std::vector<Domains::Bits> domains;
    std::vector<int> branches;
  };

  /// What one thread needs, and so the least that the search does.
  static double bytes_per_thread(const ConstraintProblem& problem);

  /// It keeps within about `bytes`, and takes fewer threads if it must.
  LagrangianSearch(ConstraintProblem problem, const ConstraintTuning& tuning, Goal goal,
                   double bytes);
  ~LagrangianSearch();

  /// Bounds the root under the present goal. What it loses, every node loses. Throws Interrupted.
  void tighten_root(double iterations, const Stop& stop);
  /// Searches until it has done this much more work or these many more nodes, or is stopped.
  /// It may then throw Interrupted, and loses nothing by that.
  void run(double work, double nodes, int threads, Executor& executor, const Stop& stop);

  /// Between two runs.
  Progress progress() const;
  /// Before the first. Progress on a problem of another shape is ignored.
  void resume(Progress progress);

  /// No wanted assignment that it has not offered costs less. Infinite once there is none.
  double bound() const;
  double work() const { return work_; }
  std::uint64_t nodes() const { return nodes_; }
  /// Values that reduced costs have removed.
  std::uint64_t fixed_values() const { return fixed_values_; }

 private:
  struct Worker;
  struct Slice;

  double most_cost() const { return std::min(goal_.most_cost(), highest_cost_); }
  double rounded_up(double bound) const {
    return problem_.has_whole_costs ? std::ceil(bound) : bound;
  }
  void work_until_done(Slice& slice);
  /// These two are called with the lock held. It is released while a node is bounded.
  void dive(OpenNode node, Worker& worker, Slice& slice, std::unique_lock<std::mutex>& lock);
  std::unique_ptr<Worker> take_worker();
  bool may_go_on(const Slice& slice) const;
  /// Raises the node's bound, and returns its state; null if nothing in it is wanted. `parent` is
  /// its parent's state, if that is at hand. Throws Interrupted.
  std::shared_ptr<const NodeState> bound_node(OpenNode& node, const NodeState* parent,
                                              Worker& worker, const Stop& stop);
  /// Returns a bound for the worker's domains, which is infinite if nothing in them is wanted.
  double tighten(Worker& worker, Lagrangian::Multipliers& multipliers, double iterations,
                 bool is_root, const Stop& stop);

  /// It loses the terms of the literals that the root has lost.
  ConstraintProblem problem_;
  const ConstraintTuning tuning_;
  const Goal goal_;
  const Watches watches_;
  const double highest_cost_;
  const int most_threads_;
  /// It has no domains until it is first bounded.
  NodeState root_;
  /// Before any other node. They are spread over the runs, as a large problem's take long.
  double root_iterations_left_;
  double root_bound_ = 0;
  /// The goal under which the root was last tightened, and the work from which it may be again.
  double root_most_cost_ = INFINITY, next_root_work_ = 0;
  std::atomic<double> work_ = 0;
  std::atomic<std::uint64_t> nodes_ = 0, fixed_values_ = 0;

  mutable std::mutex mutex_;  // guards the rest
  OpenNodes open_;
  std::vector<std::unique_ptr<Worker>> idle_workers_;
};

}  // namespace costshift
