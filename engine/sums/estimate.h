#pragma once

#include <optional>

#include "costshift/result.h"
#include "engine/sums/sampler.h"

namespace costshift {

/// All that is known of a sum that is not exact, and what follows from it.
class Estimate {
 public:
  static constexpr double kConfidence = 0.95;

  /// Guaranteed bounds, which are widened here by what rounding may have cost them.
  /// Both throw InternalError if the bounds then cross.
  void offer_upper_bound(double bound);
  void offer_lower_bound(double bound);
  /// What propagation believes, or else a bound, with no guarantee. It replaces the last such.
  void offer_beliefs(bool of_bound, double log10_z, Marginals marginals);
  bool has_beliefs() const { return of_bound_ || propagated_; }

  /// Starts on the samples of another proposal. If their weights have a ceiling, it bounds the sum.
  void begin_proposal(std::optional<double> ceiling);
  /// All samples of that proposal so far.
  void offer_samples(Tally tally);

  bool is_infeasible() const { return upper_ == kImpossible; }
  /// The standard error of the best proposal's estimate, as a share of it.
  double relative_error() const;
  /// Sets the status, the sums, the marginals and the number of samples.
  SumResult result() const;

 private:
  struct Beliefs {
    double log10_z;
    Marginals marginals;
  };

  std::array<double, 2> interval() const;
  const Tally* best_tally() const;
  void check_bounds() const;

  double lower_ = kImpossible;
  double upper_ = INFINITY;
  std::optional<Beliefs> of_bound_, propagated_;

  int proposals_ = 0;
  std::optional<double> ceiling_;
  Tally current_;
  /// Of the earlier proposals.
  Tally best_;
  double samples_ = 0;
  std::array<double, 2> interval_ = {kImpossible, INFINITY};
};

}  // namespace costshift
