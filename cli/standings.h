#pragma once

#include <mutex>
#include <utility>
#include <vector>

#include "costshift/solve.h"

namespace costshift::cli {

/// Brings what is known of an unfinished run up to this event.
void take_in(Result& result, const Progress& progress);
void take_in(SumResult& result, const Progress& progress);

/// The best that is known for each sample at this moment, for whichever thread has to report it.
template <typename Answer>
class Standings {
 public:
  Standings(std::size_t samples, int threads) : results_(samples) {
    for (Answer& result : results_) result.threads = threads;
  }

  /// Takes in an event of the sample that is being solved.
  void update(const Progress& progress) {
    const std::lock_guard lock(mutex_);
    take_in(results_.at(current_), progress);
  }

  /// Records the result of that sample, and moves on to the next.
  void finish_sample(Answer result) {
    const std::lock_guard lock(mutex_);
    results_.at(current_++) = std::move(result);
  }

  /// A result for every sample. Those not finished stop for `reason`, and the one that was being
  /// solved is given `seconds`.
  std::vector<Answer> results(StopReason reason = StopReason::kInterrupted,
                              double seconds = 0) const {
    const std::lock_guard lock(mutex_);
    std::vector<Answer> results = results_;
    for (std::size_t i = current_; i < results.size(); ++i) results[i].stop_reason = reason;
    if (current_ < results.size()) results[current_].seconds = seconds;
    return results;
  }

 private:
  mutable std::mutex mutex_;
  std::vector<Answer> results_;
  std::size_t current_ = 0;
};

}  // namespace costshift::cli
