#pragma once

// The tables of two variables as costs, with their structure recognised. Most tables in vision
// depend only on the distance between two values, and are constant from some distance on.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <vector>

#include "costshift/model.h"

namespace costshift {

enum class PairShape : std::uint8_t {
  /// A cost for each distance. The last is the largest, and holds for all greater distances too.
  /// Potts tables have two.
  kByDistance,
  /// The same, where there are many and they grow as the distance, or as its square.
  kLinear,
  kQuadratic,
  kDense,
};

/// A view of one table. Its least cost is zero.
struct PairCosts {
  PairShape shape = PairShape::kDense;
  int rows = 0;
  int columns = 0;
  /// By distance, or else row by row.
  std::span<const double> entries;
  /// The largest cost.
  double range = 0;
  /// The score of a cost of zero.
  double peak = 0;

  double operator()(int row, int column) const {
    if (shape == PairShape::kDense) return entries[std::size_t{1} * row * columns + column];
    return entries[std::min<std::size_t>(std::abs(row - column), entries.size() - 1)];
  }
  /// Whether a minimum cut can represent it.
  bool is_submodular() const {
    return rows == 2 && columns == 2 &&
           (*this)(0, 0) + (*this)(1, 1) <= (*this)(0, 1) + (*this)(1, 0);
  }
};

/// Turns tables into costs, one at a time. The weights of one potential should follow each other,
/// since its structure is then looked for only once.
class PairRecogniser {
 public:
  /// The view lasts until the next call. A cost is the depth of a score below the table's peak,
  /// which must be possible. With a `quantum`, it is rounded down to a whole number of those.
  PairCosts costs_of(const WeightedPotential& table, int rows, int columns, double quantum = 0);

 private:
  const double* potential_ = nullptr;
  int rows_ = 0;
  /// The potential's entries by distance; empty if they depend on more.
  std::vector<double> by_distance_;
  std::vector<double> costs_;
};

}  // namespace costshift
