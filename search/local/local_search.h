#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"
#include "search/tuning.h"

namespace costshift {

/// The anytime search for good assignments. It keeps the best that it has seen, and proves nothing.
/// One thread at a time may call it. The same calls give the same results.
class LocalSearch {
 public:
  /// `problem` must outlive the search, unchanged. `workers` walks can run at once.
  LocalSearch(const Problem& problem, int workers, std::uint64_t seed,
              const LocalTuning& tuning = {});
  LocalSearch(LocalSearch&&) noexcept;
  LocalSearch& operator=(LocalSearch&&) noexcept;
  ~LocalSearch();

  /// Polishes an assignment, which may be infeasible, and fuses it with the best, in a few passes
  /// over the tables. Returns whether `best_score` rose.
  bool offer(const Assignment& assignment) { return offer_all({assignment}); }
  /// The same for each in turn, but they are polished at once.
  bool offer_all(std::vector<Assignment> assignments);

  /// Goes on searching, in the caller's TBB arena, for about `work` units in all; a
  /// unit is about a nanosecond. Needs no offer first. Whenever `best_score` has risen it calls
  /// `on_improved`, if given, on the calling thread.
  void improve(double work, const Stop& stop, const std::function<void()>& on_improved,
               int most_workers = std::numeric_limits<int>::max());

  /// Empty before the first call of `offer` or `improve`.
  const Assignment& best() const;
  /// `Problem::score` of `best`: `kImpossible` while that is infeasible, or there is none.
  double best_score() const;

  /// Roughly the memory that each worker adds.
  static double bytes_per_worker(const Problem& problem);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace costshift
