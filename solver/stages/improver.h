#pragma once

#include <mutex>
#include <optional>

#include "presolve/postsolve.h"
#include "search/local/local_search.h"
#include "solver/incumbent_view.h"
#include "solver/memory_ledger.h"
#include "solver/run_log.h"

namespace costshift {

/// Local search as a stage. It polishes the assignments that other stages find, and walks on from
/// them. With no climber, it only passes them to the incumbent.
class Improver {
 public:
  /// `base` leads to the model, and must outlive this object. It has as many of the `climbers` as
  /// fit its share of the memory.
  Improver(const Reduced& base, int climbers, std::uint64_t seed, double share_of_memory,
           Incumbent& incumbent, MemoryLedger& memory);

  /// For the base problem, by way of this object.
  IncumbentView view();
  /// Searches for about this much work. Throws Interrupted.
  void improve(double work, const Monitor& monitor);

 private:
  void offer(const Assignment& assignment);
  void report_best();

  const Reduced& base_;
  Incumbent& incumbent_;
  int climbers_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<LocalSearch> search_;
};

}  // namespace costshift
