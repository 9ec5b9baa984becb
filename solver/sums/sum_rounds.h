#pragma once

// The strategy for a sum. In rounds of growing work it looks for a narrower order and approximates
// along the best so far, until an exact sum costs no more than a few such rounds.

#include <cmath>
#include <functional>
#include <vector>

#include "presolve/postsolve.h"
#include "solver/run.h"

namespace costshift {

/// Up to this log10, the errors of a sum of logarithms leave a count right once it is rounded.
inline constexpr double kMostRoundedDigits = 9;

struct SumGoal {
  bool wants_marginals = false;
  /// Hears of each result on the way. Without it, nothing is approximated that can be exact.
  std::function<void(const SumResult&)> on_result = {};
  /// Beyond this, an estimate will do.
  double most_work = INFINITY;
  /// Asks for one round on mini-buckets of this size, which is exact only if none is split.
  std::optional<int> z = {};
  /// Whether the model counts the solutions of constraints on Booleans.
  bool is_count = false;
};

/// An order of the model's variables that served an earlier sum, and the work that went into it.
struct KnownOrder {
  std::vector<int> variables;
  double work = 0;
};

/// Sums a problem from `pose_sum`, and leaves its best order in `known`. The result has its sums
/// and the marginals of all the model's variables, and nothing of the run. Throws Interrupted.
SumResult sum_in_rounds(Run& run, const Reduced& posed, const SumGoal& goal, KnownOrder& known);

}  // namespace costshift
