#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <vector>

#include "platform/task_record.h"
#include "search/and_or/stolen_task.h"

namespace costshift {

class Worker;

/// An OR node some of whose values have been stolen: where its owner and the thieves meet.
struct Split {
  /// Only an error below this still matters, to this node or to any above it. Any thread may ask.
  double current_limit() const {
    double least = kInfiniteError;
    double distance = 0;
    for (const Split* split = this; split != nullptr; split = split->above) {
      least = std::min(least, split->limit.load() - distance);
      distance += split->error_from_above;
    }
    return least;
  }

  /// Returns whether the limit fell. Any thread may call it.
  bool lower_limit(double lower) {
    double seen = limit.load();
    while (lower < seen && !limit.compare_exchange_weak(seen, lower)) {
    }
    return lower < seen;
  }

  std::atomic<double> limit = kInfiniteError;
  /// The nearest split towards the root, which outlives this one, and the error in between.
  /// Thieves follow this chain, so they hear of better solutions even while their owner waits.
  Split* above = nullptr;
  double error_from_above = 0;
  /// Whether nothing else in between is unsolved, so that a solution here is one there as well.
  bool completes_above = false;

  /// Whether it only stands in for a split of another team.
  bool is_remote = false;

  /// Guards all that follows.
  std::mutex mutex;
  int thieves = 0;
  /// The owner, once it has nothing left to do but wait. The last thief resumes it.
  Worker* waiting = nullptr;
  double best = kInfiniteError;
  std::vector<Choice> solution;
  double floor = kInfiniteError;
  std::uint64_t nodes = 0, longest_chain = 0;
  /// Where each of them stopped working on it, if the run is recorded.
  std::vector<Mark> marks;
};

}  // namespace costshift
