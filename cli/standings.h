#pragma once

#include <mutex>
#include <vector>

#include "costshift/solve.h"

namespace costshift::cli {

/// The best that is known for each sample at this moment, for whichever thread has to report it.
class Standings {
 public:
  Standings(std::size_t samples, int threads);

  /// Takes in an event of the sample that is being solved.
  void update(const Progress& progress);

  /// Records the result of that sample, and moves on to the next.
  void finish_sample(Result result);

  /// A result for every sample. Those not finished stop for `reason`, and the one that was being
  /// solved is given `seconds`.
  std::vector<Result> results(StopReason reason, double seconds) const;

  /// The best assignment of every sample; empty where there is none.
  std::vector<Assignment> assignments() const;

 private:
  mutable std::mutex mutex_;
  std::vector<Result> results_;
  std::size_t current_ = 0;
};

}  // namespace costshift::cli
