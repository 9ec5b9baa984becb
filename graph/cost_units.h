#pragma once

// From costs as a caller gives them to the whole scores of a model.

#include <cmath>

#include "costshift/model.h"
#include "graph/score_range.h"

namespace costshift {

/// The score that a cost of 1 stands for.
inline double score_per_cost(const CostScale& scale) {
  const double unit = 1 / scale.cost(1);
  return std::abs(unit) >= 1 ? std::round(unit) : unit;
}

/// Whether a score stands for a cost with no more decimals than the model has. In binary,
/// 0.07 times 100 is not quite 7.
inline bool is_nearly_whole(double score) {
  return is_whole(score) || std::abs(score - std::round(score)) <= 1e-9 + std::abs(score) * 0x1p-48;
}

}  // namespace costshift
