#pragma once

#include <mutex>
#include <optional>

#include "search/and_or/aobb.h"

namespace costshift {

/// IDA* (Korf, 1985) on the AND/OR graph: AOBB under a budget of error that grows from pass to
/// pass.
///
/// Each pass that fails lowers the upper bound, and the one that succeeds finds an optimum without
/// needing a good incumbent. Below the optimum, sibling values cannot prune each other, so stealing
/// them wastes nothing. The passes also tell how fast the work grows, and thus how far off the
/// proof is. They grow several-fold, so the last one is most of the work.
class IdaStar {
 public:
  /// What the passes so far have shown.
  struct State {
    double least_error = 0;
    /// Of the last pass that ran to its end.
    double budget = 0, nodes = 0;
    /// The logarithm of the nodes grows by this much per unit of scaled budget; zero while unknown.
    double growth = 0;
    /// Of the pass under way, as far as a journal lets the next try go on from there.
    double nodes_so_far = 0;
  };

  explicit IdaStar(Aobb& search) : search_(search), tuning_(search.team().settings().tuning) {}

  /// Any thread may ask, at any time.
  State state() const;
  /// Goes on from another search under the same heuristic.
  void resume(const State& state) { state_ = state; }

  /// One pass, of at most about `node_budget` nodes. Only scores from `cutoff` up are of interest.
  /// Returns an optimal assignment if it finds one. Throws Interrupted while recovering that.
  std::optional<Assignment> pass(double cutoff, double node_budget, const Team::Quota& quota = {});

  /// No assignment scores higher.
  double bound() const { return search_.heuristic().bound() - state_.least_error; }
  /// Whether an optimum has been found, or nothing of interest is left.
  bool is_finished(double cutoff) const;

  /// Forecasts: the nodes of the next pass, and of the one that would settle the question.
  double nodes_of_next_pass(double cutoff) const { return forecast(next_budget(cutoff)); }
  double nodes_to_finish(double cutoff) const { return forecast(final_budget(cutoff)); }

 private:
  double scaled(double budget) const;
  double final_budget(double cutoff) const;
  double next_budget(double cutoff) const;
  double forecast(double budget) const;
  void learn(double budget, double nodes);

  Aobb& search_;
  const AndOrTuning& tuning_;
  bool solved_ = false;
  /// Guards changes of what follows, against `state`.
  mutable std::mutex mutex_;
  State state_;
  double nodes_before_pass_ = 0;
};

}  // namespace costshift
