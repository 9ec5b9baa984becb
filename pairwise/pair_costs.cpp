#include "pairwise/pair_costs.h"

#include <cmath>

namespace costshift {
namespace {

std::vector<double> entries_by_distance(const Potential& entries, std::size_t size) {
  for (std::size_t row = 1; row < size; ++row) {
    const double* own = &entries[row * size];
    // Each row is the last one, moved by one place.
    if (own[0] != entries[row] || !std::equal(own + 1, own + size, own - size)) return {};
  }
  while (size > 1 && entries[size - 1] == entries[size - 2]) --size;
  return {entries.begin(), entries.begin() + size};
}

double power_of(std::size_t distance, PairShape shape) {
  return static_cast<double>(shape == PairShape::kLinear ? distance : distance * distance);
}

/// The largest under which no cost is overrated.
double slope_of(std::span<const double> costs, PairShape shape) {
  double slope = INFINITY;
  for (std::size_t distance = 1; distance + 1 < costs.size(); ++distance) {
    slope = std::min(slope, costs[distance] / power_of(distance, shape));
  }
  return slope;
}

/// Shifted minima take a pass on SIMD for each distance, and a distance transform a few passes
/// without. So that pays only for many distances.
PairShape shape_by_distance(std::span<const double> costs) {
  constexpr std::size_t kFewestLinear = 18;
  constexpr std::size_t kFewestQuadratic = 66;
  // Multiples of a fraction are rounded. Whole costs below 2^46 must fit exactly.
  const double tolerance = costs.back() * 0x1p-46;
  const auto fits = [&](PairShape shape) {
    const double slope = slope_of(costs, shape);
    for (std::size_t distance = 0; distance < costs.size(); ++distance) {
      const double cost = std::min(slope * power_of(distance, shape), costs.back());
      if (!(costs[distance] - cost <= tolerance)) return false;
    }
    return costs.back() < INFINITY && slope > 0;
  };
  if (costs.size() >= kFewestLinear && fits(PairShape::kLinear)) return PairShape::kLinear;
  if (costs.size() >= kFewestQuadratic && fits(PairShape::kQuadratic)) return PairShape::kQuadratic;
  return PairShape::kByDistance;
}

}  // namespace

PairCosts PairRecogniser::costs_of(const WeightedPotential& table, int rows, int columns,
                                   double quantum) {
  if (potential_ != table.potential.data() || rows_ != rows) {
    potential_ = table.potential.data();
    rows_ = rows;
    by_distance_.clear();
    if (rows == columns) by_distance_ = entries_by_distance(table.potential, rows);
  }
  PairCosts pair{.rows = rows, .columns = columns, .entries = {}};
  const auto convert = [&](std::span<const double> entries) {
    costs_.resize(entries.size());
    std::ranges::transform(entries, costs_.begin(),
                           [&](double one) { return table.weighted(one); });
    pair.peak = std::ranges::max(costs_);
    for (double& cost : costs_) cost = cost == kImpossible ? INFINITY : pair.peak - cost;
  };
  if (!by_distance_.empty()) convert(by_distance_);
  if (!by_distance_.empty() && costs_.back() == std::ranges::max(costs_)) {
    pair.shape = shape_by_distance(costs_);
  } else {
    convert(table.potential);
  }

  const auto rounded = [&](double cost) { return quantum > 0 ? std::floor(cost / quantum) : cost; };
  if (pair.shape == PairShape::kLinear || pair.shape == PairShape::kQuadratic) {
    const double slope = rounded(slope_of(costs_, pair.shape));
    const double cap = rounded(costs_.back());
    for (std::size_t distance = 0; distance < costs_.size(); ++distance) {
      costs_[distance] = std::min(slope * power_of(distance, pair.shape), cap);
    }
    if (slope == 0) pair.shape = PairShape::kByDistance;
  } else {
    std::ranges::transform(costs_, costs_.begin(), rounded);
  }
  pair.entries = costs_;
  pair.range = std::ranges::max(costs_);
  return pair;
}

}  // namespace costshift
