#pragma once

#include <numbers>

namespace costshift::kernels {

/// Two lanes, which every processor has without a dispatch. They also keep choices from becoming
/// branches, each of which would be a coin toss.
using Doubles = double __attribute__((vector_size(2 * sizeof(double))));

/// Stands in for T ln(exp(a / T) + exp(b / T)), to within 0.03 T and with no exponential: the
/// maximum plus a bonus that is exact for a tie and fades to nothing at a gap of 5.5 T.
struct SmoothMax {
  explicit SmoothMax(double temperature)
      : bonus(temperature * std::numbers::ln2), fade(1 / (5.5 * temperature)) {}

  Doubles operator()(Doubles a, Doubles b) const {
    const Doubles larger = a > b ? a : b;
    // If both are minus infinity the gap is NaN, which loses the comparison.
    const Doubles nearness = 1 - (larger - (a < b ? a : b)) * fade;
    const Doubles square = nearness > 0 ? nearness * nearness : Doubles{};
    return larger + bonus * (square * square);
  }

  double bonus;
  double fade;
};

}  // namespace costshift::kernels
