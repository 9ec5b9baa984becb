#include "graph/exact_score.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

#include "graph/precision.h"
#include "graph/problem.h"

namespace costshift {
namespace {

using Limits = std::numeric_limits<double>;
constexpr int kLeastExponent = Limits::min_exponent - Limits::digits;

/// A double as `mantissa` times 2^`exponent`.
struct Binary {
  explicit Binary(double finite)
      : exponent(finite == 0 ? 0
                             : std::max(std::ilogb(finite) - Limits::digits + 1, kLeastExponent)),
        mantissa(static_cast<std::uint64_t>(std::ldexp(std::abs(finite), -exponent))) {}

  int exponent;
  std::uint64_t mantissa;
};

}  // namespace

ExactScore::ExactScore(double finite) {
  const Binary binary(finite);
  steps_ = binary.mantissa;
  steps_ <<= binary.exponent - kLeastExponent;
  if (finite < 0) steps_ = -steps_;
}

ExactScore ExactScore::times(double finite) const {
  const Binary binary(finite);
  ExactScore product;
  product.steps_ = abs(steps_) * binary.mantissa;
  if (binary.exponent >= 0) {
    product.steps_ <<= binary.exponent;
  } else {
    product.steps_ >>= -binary.exponent;
  }
  if ((steps_ < 0) != (finite < 0)) product.steps_ = -product.steps_;
  return product;
}

double ExactScore::nearest() const {
  if (steps_ == 0) return 0;
  const Integer size = abs(steps_);
  // The leading 63 bits, the last of them set if any later one is, round as the whole would.
  const int dropped = std::max(0, static_cast<int>(msb(size)) - 62);
  const auto leading =
      static_cast<std::uint64_t>(size >> dropped) | (static_cast<int>(lsb(size)) < dropped ? 1 : 0);
  const double rounded = std::ldexp(static_cast<double>(leading), dropped + kLeastExponent);
  return steps_.sign() * std::min(rounded, Limits::max());
}

double ExactScore::rounded_up() const {
  const double rounded = nearest();
  return ExactScore(rounded) < *this ? std::nextafter(rounded, INFINITY) : rounded;
}

ExactScore precise_score(const Model& model, const Assignment& assignment) {
  ExactScore large;
  long double small = 0;
  for (int index = 0; index < model.factor_count(); ++index) {
    const WeightedPotential& scores = model.stored_table(index);
    const std::size_t at = entry_offset(model.scope(index), model.domain_sizes(), assignment);
    if (std::abs(scores[at]) <= kLargestEntry) {
      small += scores[at];
    } else if (const auto natural = model.natural_logarithms(index); !natural.empty()) {
      large += ExactScore(natural[at]).times(std::numbers::log10e);
    } else {
      large += ExactScore(scores[at]);
    }
  }
  return large + ExactScore(static_cast<double>(small));
}

}  // namespace costshift
