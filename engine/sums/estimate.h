#pragma once

#include <optional>

#include "costshift/result.h"
#include "engine/sums/tally.h"
#include "presolve/postsolve.h"

namespace costshift {

/// All that is known of a sum that is not exact, and what follows from it.
class Estimate {
 public:
  static constexpr double kConfidence = 0.95;
  /// In log10. Samples with more error than this are mostly biased, and beliefs may be better.
  static constexpr double kRoughError = 0.3;
  /// Where samples come from.
  enum Source { kMiniBuckets, kAnnealing, kSampleSearch, kSources };

  /// Guaranteed bounds, which are widened here by what rounding may have cost them.
  /// Both throw InternalError if the bounds then cross.
  void offer_upper_bound(double bound);
  void offer_lower_bound(double bound);
  /// What propagation believes, or else a bound, with no guarantee. It replaces the last such.
  void offer_beliefs(bool of_bound, double log10_z, Marginals marginals);
  bool has_beliefs() const { return of_bound_ || propagated_; }

  /// Starts on the samples of the source's next proposal. If their weights have a ceiling, it
  /// bounds the sum.
  void begin_proposal(Source source, std::optional<double> ceiling = {});
  /// All samples of that proposal so far, whose frequencies the postsolve restores.
  void offer_samples(Source source, Tally tally, const Postsolve& postsolve);

  bool is_infeasible() const { return upper_ == kImpossible; }
  /// The standard error of the best proposal's estimate, as a share of it.
  double relative_error() const;
  /// How far the source's best estimate may be off, also by what the others have found.
  double error_of(Source source) const;
  /// Sets the status, the sums, their errors, the marginals and the number of samples.
  SumResult result() const;

 private:
  struct Beliefs {
    double log10_z;
    Marginals marginals;
  };

  struct Proposal {
    Tally tally{};
    std::optional<double> ceiling{};
    /// Among all proposals, from 1.
    int number = 0;
  };

  std::array<double, 2> interval() const;
  const Tally& best_of(Source source) const;
  const Tally* best_tally() const;
  double error_of(const Tally& tally) const;
  double caution_for(const Tally& tally) const;
  void set_marginals(SumResult& result, const Beliefs& beliefs) const;
  void check_bounds() const;

  double lower_ = kImpossible;
  double upper_ = INFINITY;
  std::optional<Beliefs> of_bound_, propagated_;

  int proposals_ = 0;
  std::array<Proposal, kSources> current_;
  /// Of each source's earlier proposals.
  std::array<Tally, kSources> best_;
  double samples_ = 0;
  std::array<double, 2> interval_ = {kImpossible, INFINITY};
};

}  // namespace costshift
