#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace costshift::kernels {

/// Stands in for T ln(exp(a / T) + exp(b / T)), to within 0.03 T and with no exponential: the
/// maximum plus a bonus that is exact for a tie and fades to nothing at a gap of 5.5 T.
struct SmoothMax {
  explicit SmoothMax(double temperature)
      : bonus(temperature * std::numbers::ln2), fade(1 / (5.5 * temperature)) {}

  double operator()(double a, double b) const {
    // If both are minus infinity the gap is NaN, which loses the comparison. A branch here would be
    // a coin toss, and the mask keeps the compiler from making one.
    const double nearness = 1 - std::abs(a - b) * fade;
    const std::uint64_t mask = -static_cast<std::uint64_t>(nearness > 0);
    const auto square =
        std::bit_cast<double>(std::bit_cast<std::uint64_t>(nearness * nearness) & mask);
    return std::max(a, b) + bonus * (square * square);
  }

  double bonus;
  double fade;
};

}  // namespace costshift::kernels
