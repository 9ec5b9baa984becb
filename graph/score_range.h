#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "costshift/model.h"

namespace costshift {

/// Infinities count as whole. Unlike `std::floor`, this needs no call on a plain x86-64.
inline bool is_whole(double number) {
  return std::abs(number) >= 0x1p52 ||
         (!std::isnan(number) && number == static_cast<double>(static_cast<std::int64_t>(number)));
}

/// The best and the worst entry of a table that are possible.
struct ScoreRange {
  double peak = kImpossible;
  double lowest = INFINITY;

  ScoreRange() = default;
  // No kernel does this, since it is needed before a run has chosen its threads.
  explicit ScoreRange(std::span<const double> scores) {
    for (const double score : scores) {
      peak = std::max(peak, score);
      lowest = std::min(lowest, score == kImpossible ? INFINITY : score);
    }
  }

  double largest() const { return std::max(std::abs(peak), std::abs(lowest)); }

  /// The range of `table`, if this is that of its potential.
  ScoreRange under(const WeightedPotential& table) const {
    ScoreRange range;
    if (peak == kImpossible) return range;
    range.peak = table.weighted(table.weight < 0 ? lowest : peak);
    range.lowest = table.weighted(table.weight < 0 ? peak : lowest);
    return range;
  }
};

/// Calls visit(range, factors) for each stored table that has a possible entry.
template <typename Visit>
void for_each_range(const Model& model, const Visit& visit) {
  const double* measured = nullptr;
  ScoreRange range;
  for (const Model::StoredTable& table : model.stored_tables()) {
    // The weights of one potential follow each other.
    if (table.potential.data() != measured) range = ScoreRange(table.potential);
    measured = table.potential.data();
    if (range.peak != kImpossible) visit(range.under(table), table.factors);
  }
}

}  // namespace costshift
