#pragma once

#include <optional>

#include "presolve/postsolve.h"
#include "search/local/local_search.h"
#include "solver/run.h"

namespace costshift {

/// Local search as a step of a run. It polishes the assignments that other steps find, and walks on
/// from them. Where the options or the memory limit rule it out, it only passes them to the run.
class Improver {
 public:
  /// `reduced` leads to the model, and must outlive this object. Reserves memory for the climbers.
  Improver(Run& run, const Reduced& reduced, int climbers);

  /// An assignment of the reduced problem.
  void offer(const Assignment& assignment);
  /// Searches for about this many nanoseconds of one thread. Throws Interrupted.
  void improve(double work);

 private:
  void report_best();

  Run& run_;
  const Reduced& reduced_;
  int climbers_ = 0;
  std::optional<LocalSearch> search_;
};

}  // namespace costshift
