#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// A distribution for each variable.
using Marginals = std::vector<std::vector<double>>;

inline double weight_of(double score) {
  return std::exp(score * std::numbers::ln10);
}

/// The score of the sum of two weights.
inline double log_sum(double a, double b) {
  const auto [low, high] = std::minmax(a, b);
  return low == kImpossible ? high
                            : high + std::log1p(weight_of(low - high)) * std::numbers::log10e;
}

/// Turns scores into probabilities in proportion to 10^(score / weight). Returns false, and changes
/// nothing, if all are impossible.
inline bool to_probabilities(std::span<double> scores, double weight = 1) {
  const double peak = *std::max_element(scores.begin(), scores.end());
  if (peak == kImpossible) return false;
  double total = 0;
  for (double& score : scores) {
    score = score == peak ? 1 : weight_of((score - peak) / weight);
    total += score;
  }
  for (double& score : scores) score /= total;
  return true;
}

}  // namespace costshift
