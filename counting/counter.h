#pragma once

// An exact sum by AND/OR search, with propagation, learnt clauses and a cache of components (Sang
// and others, SAT 2004). A worker that sees an idle one hands it the work nearest its root.

#include <deque>

#include "costshift/result.h"
#include "counting/worker.h"
#include "platform/parallel.h"

namespace costshift::counting {

/// The task of summing the whole formula, less its constant.
Task whole_task(const FormulaGraph& graph);

class Counter {
 public:
  /// At most this many threads work at once.
  Counter(Shared& shared, int threads);

  /// Goes on for this much work in all, or until the stop. Returns whether the sum is known.
  bool run(double work, Executor& executor, const Stop& stop);

  /// Once it is known.
  Count sum() const;
  /// By literal. The sum must not be zero, and the circuit must be whole.
  std::vector<double> chances() const;

  std::uint64_t nodes() const;
  /// Sets the counts of steals and of the cache.
  void fill(Statistics& statistics) const;

 private:
  struct Step;

  void work_on(Worker& worker, Step& step);
  bool take_task(Worker& worker, Step& step);
  void wake_idle_workers(Step& step);

  Shared& shared_;
  const int threads_;
  const std::shared_ptr<Join> root_ = std::make_shared<Join>();
  std::mutex mutex_;  // guards the rest
  std::deque<Worker> workers_;
  std::deque<Task> tasks_;
  std::uint64_t steals_ = 0;
};

}  // namespace costshift::counting
