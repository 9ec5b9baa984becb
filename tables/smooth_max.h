#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace costshift::kernels {

/// Stands in for T ln(exp(a / T) + exp(b / T)), to within 0.03 T and with no exponential: the
/// maximum plus a bonus that is exact for a tie and fades to nothing at a gap of 5.5 T.
struct SmoothMax {
  explicit SmoothMax(double temperature)
      : bonus(temperature * std::numbers::ln2), fade(1 / (5.5 * temperature)) {}

  double operator()(double a, double b) const {
    const double nearness = 1 - std::abs(a - b) * fade;  // NaN if both are minus infinity
    const double square = nearness > 0 ? nearness * nearness : 0;
    return std::max(a, b) + bonus * (square * square);
  }

  double bonus;
  double fade;
};

}  // namespace costshift::kernels
