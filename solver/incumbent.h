#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

#include "costshift/solve.h"

namespace costshift {

/// The best assignment and the least upper bound that any stage has offered. Every assignment is
/// scored afresh on the model, so no stage can put a wrong value in a result. Any thread may call
/// any method.
class Incumbent {
 public:
  /// Hears of one event at a time, with the state just after it. It must not throw.
  using Listener =
      std::function<void(Progress::Event, const Solution* best, std::optional<double> bound)>;

  explicit Incumbent(const Model& model, Listener listener = {});

  /// An assignment of the model. It is kept if it is allowed and the best so far, without
  /// its hidden variables.
  /// Both offers throw InternalError if the bound is then below the incumbent, beyond rounding.
  void offer(Assignment assignment);
  void offer_bound(double bound);
  /// No possible assignment scores less, so a bound well below this proves that there is none.
  /// Where the relaxation itself is infeasible, the bound would otherwise fall for ever.
  void set_lowest_score(double score) { lowest_score_ = score; }
  /// From now on it takes only what scores above this. No stage may have started.
  void raise_floor(double score) { floor_ = std::max(floor_, score); }
  /// That, or the limit that a model of costs sets.
  double floor() const { return floor_; }
  /// Forgets the bound and takes no other, since some stage has been caught in error.
  void distrust_bounds();
  /// Passes an event that changes nothing here on to the listener.
  void announce(Progress::Event event) const;

  bool has_solution() const { return score_ != kImpossible; }
  double score() const { return score_; }
  /// The least score that would count as an improvement.
  double cutoff() const;
  /// The most that an assignment below the cutoff can score.
  double best_below_cutoff() const;
  /// Whether the bound leaves no room for an improvement.
  bool is_settled() const { return bound_ <= best_below_cutoff(); }
  /// How far the bound is above the cutoff.
  double gap() const { return bound_ - cutoff(); }

  std::optional<Solution> best() const;
  /// The same with its hidden variables.
  std::optional<Assignment> whole_assignment() const;
  /// Empty if none is known, or nothing is possible.
  std::optional<double> bound() const;
  Status status() const;

 private:
  // These need the mutex.
  void check_bound();
  void tell(Progress::Event event) const;

  const Model& model_;
  const Listener listener_;
  double floor_;
  std::atomic<double> lowest_score_ = kImpossible;
  // Read without the mutex, and changed under it.
  std::atomic<double> score_ = kImpossible;
  std::atomic<double> bound_ = -kImpossible;

  mutable std::mutex mutex_;
  Solution best_;
  Assignment hidden_values_;
  bool trusts_bounds_ = true;
};

}  // namespace costshift
