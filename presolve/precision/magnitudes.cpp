#include "presolve/precision/magnitudes.h"

#include <algorithm>
#include <cmath>

#include "graph/precision.h"

namespace costshift {

Magnitudes::Magnitudes(const Model& model) {
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::span<const double> scores = model.factor(factor).scores;
    // No kernel does this, since no run has chosen its threads yet.
    double peak = kImpossible;
    double lowest = INFINITY;
    for (const double score : scores) {
      peak = std::max(peak, score);
      lowest = std::min(lowest, score == kImpossible ? INFINITY : score);
    }
    if (peak == kImpossible) continue;
    const double largest = std::max(std::abs(peak), std::abs(lowest));
    largest_entry = std::max(largest_entry, largest);
    largest_depth = std::max(largest_depth, peak - lowest);
    sum_of_largest += largest;
    sum_of_peaks += std::abs(peak);
  }
}

bool Magnitudes::is_ordinary() const {
  return largest_entry <= kLargestEntry && sum_of_largest <= kLargestSum;
}

bool Magnitudes::is_ordinary_at(double score) const {
  // Depths have one sign, so none on the way to a score is larger than all of them together.
  return is_ordinary() || sum_of_peaks + std::abs(score) <= kLargestSum;
}

bool Magnitudes::is_minute() const {
  constexpr double kLeastUsualDepth = 0x1p-10;
  return largest_depth > 0 && largest_depth < kLeastUsualDepth;
}

}  // namespace costshift
