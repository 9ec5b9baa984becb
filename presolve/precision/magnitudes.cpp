#include "presolve/precision/magnitudes.h"

#include <algorithm>
#include <cmath>

#include "graph/precision.h"
#include "graph/score_range.h"

namespace costshift {

Magnitudes::Magnitudes(const Model& model) {
  for_each_range(model, [&](const ScoreRange& range, int factors) {
    largest_entry = std::max(largest_entry, range.largest());
    largest_depth = std::max(largest_depth, range.peak - range.lowest);
    sum_of_largest += factors * range.largest();
    sum_of_peaks += factors * std::abs(range.peak);
  });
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
