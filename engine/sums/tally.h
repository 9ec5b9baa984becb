#pragma once

#include <array>

#include "engine/sums/log_sum.h"

namespace costshift {

/// What the weighted samples of one proposal add up to. Sums and means are logarithms.
struct Tally {
  /// Samples are dealt to the batches in turn, and each batch must have as many.
  static constexpr int kBatches = 32;

  double count = 0;
  double sum = kImpossible;
  double sum_of_squares = kImpossible;
  std::array<double, kBatches> batch_sums;
  /// The weighted frequency of each value, if asked for.
  Marginals marginals;

  Tally() { batch_sums.fill(kImpossible); }

  /// The next sample, with its own frequencies.
  void add(double log10_weight, const Marginals& frequencies);
  /// Adds sums of weights and of their squares, but no count. Returns their share of the new sum.
  double add_to_batch(int batch, double own_sum, double own_squares);

  double mean() const { return sum - std::log10(count); }
  /// As many unweighted samples would be as precise.
  double effective_count() const {
    return sum == kImpossible ? 0 : weight_of(2 * sum - sum_of_squares);
  }
  /// The standard error of the mean, as a share of it.
  double relative_error() const;
  /// How far `mean()` may be off, by the samples' own spread. It has no guarantee.
  double error() const;

  /// The true mean is lower with a probability of at most `risk`.
  double lower_limit(double risk) const;
  /// The same on both sides, given that no weight exceeds `ceiling`.
  std::array<double, 2> limits(double ceiling, double risk) const;
};

}  // namespace costshift
