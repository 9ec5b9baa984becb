#pragma once

// Exact sums. A junction tree that does not fit in memory is made to fit by conditioning: the sum
// is taken once for each value of a variable that many large separators hold.

#include <functional>
#include <optional>

#include "engine/run_log.h"
#include "engine/sums/weighted_mbe.h"
#include "presolve/postsolve.h"

namespace costshift {

/// The buckets of an arranged problem. Only one that no memory could hold is split, since the
/// scopes of all such would take memory quadratic in the width.
MiniBuckets whole_buckets(const Problem& problem, const Stop& stop);

struct Sum {
  double log10_z = kImpossible;
  /// Empty unless they are wanted and the sum is possible.
  Marginals marginals;
};

/// For arranged problems whose every variable is in some table. Both methods throw Interrupted.
class ExactSum {
 public:
  struct Forecast {
    double work = INFINITY;
    bool conditions = false;
  };

  ExactSum(bool wants_marginals, double room, int threads, const Monitor& monitor)
      : wants_marginals_(wants_marginals), room_(room), threads_(threads), monitor_(monitor) {}

  /// Follows one branch, and takes its siblings to be alike. The work is infinite if no
  /// conditioning fits, or if it would be far above `most_work`.
  Forecast forecast(const Problem& problem, double most_work) const;

  /// While conditioning, `on_part` hears the sum so far, which is a lower bound.
  /// Throws MemoryLimitError if the forecast would have been that nothing fits.
  Sum compute(const Problem& problem, const std::function<void(double)>& on_part = {}) const;

 private:
  std::optional<WeightedMbe::Setup> fit(const MiniBuckets& buckets) const;
  ExactSum for_branches_of(const Problem& problem) const;
  Reduced branch(const Problem& problem, int variable, int value) const;

  bool wants_marginals_;
  double room_;
  int threads_;
  Monitor monitor_;
};

/// Of an exact sum.
SumResult exact_result(double log10_z, std::vector<std::vector<double>> marginals);

}  // namespace costshift
