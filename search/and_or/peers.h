#pragma once

#include <optional>

#include "search/and_or/journal.h"
#include "search/and_or/split.h"

namespace costshift {

/// Teams that search under the same heuristic, but share no memory with this one. Workers call it
/// from any thread.
class Peers {
 public:
  virtual ~Peers() = default;

  /// Whether one of them is waiting for work. It is asked every few nodes.
  virtual bool has_request() const = 0;
  /// That team, unless another worker was quicker. A task must then be lent to it.
  virtual std::optional<int> take_request() = 0;
  /// The report is to go to `Team::take_report`. Until then the split tells the task's limit.
  virtual void lend(int peer, StolenTask task, Split& home) = 0;

  /// A task is to come to `Team::accept`, if any of them has one to spare.
  virtual void ask_for_work() = 0;
  /// `home` is what that task was accepted with.
  virtual void send_back(Split& home, Report report) = 0;

  /// For `Team::expect_solution` where that task came from.
  virtual void expect_solution(Split& home, double error) = 0;

  /// For their `Team::learn`.
  virtual void share(const Knowledge& knowledge) = 0;
  /// Outcomes that took fewer nodes are not worth sharing.
  virtual std::uint64_t least_shared_work() const = 0;
};

}  // namespace costshift
