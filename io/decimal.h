#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace costshift {

__extension__ using Int128 = __int128;

/// A number as it is written, whatever its range: digits * 10^exponent.
struct Decimal {
  /// Magnitudes from this one up are all reported as this one by `scaled`.
  static constexpr Int128 kHuge = Int128{100'000'000'000'000} * 100'000'000'000'000;

  bool negative = false;
  Int128 digits = 0;  // the first 30 significant ones
  std::int64_t exponent = 0;
  bool dropped_digits = false;  // some digit after those is not zero
  std::int64_t written_decimals = 0;

  /// The logarithm of the magnitude.
  double log10() const;
  /// The number times 10^decimals, if that is whole.
  std::optional<Int128> scaled(int decimals) const;
};

/// Accepts forms such as "12", "-.5", "+1." and "1E-400".
std::optional<Decimal> parse_decimal(std::string_view text);

}  // namespace costshift
