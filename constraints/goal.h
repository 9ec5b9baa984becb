#pragma once

#include <functional>

#include "costshift/model.h"

namespace costshift {

/// What a method on a `ConstraintProblem` seeks. Any thread may call either function.
struct Goal {
  /// The most that a wanted assignment may cost. It never rises.
  std::function<double()> most_cost;
  /// Takes an assignment that may be one.
  std::function<void(const Assignment&)> offer;
};

}  // namespace costshift
