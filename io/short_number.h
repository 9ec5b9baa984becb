#pragma once

#include <array>
#include <cstdint>

#include "io/characters.h"

namespace costshift {

/// A number that `parse_short_number` took. `end` is null if it took none.
struct ShortNumber {
  double value = 0;
  const char* end = nullptr;
};

/// Parses the usual table entry: no sign, at most 15 digits and a small exponent. The digits and
/// the power of ten are then both exact doubles, so one operation rounds correctly (Clinger, 1990).
/// On such numbers this takes about half the time of a general parser.
inline ShortNumber parse_short_number(const char* at, const char* end) {
  static constexpr std::array kPowers = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                         1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                         1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  constexpr int kLargestPower = kPowers.size() - 1;
  constexpr int kMostDigits = 15;
  const auto take_digits = [&at, end](std::uint64_t& number) {
    const char* const first = at;
    for (; at != end && is_digit(*at); ++at) number = 10 * number + (*at - '0');
    return at - first;
  };

  std::uint64_t digits = 0;
  const std::int64_t whole = take_digits(digits);
  std::int64_t fraction = 0;
  if (at != end && *at == '.') {
    ++at;
    fraction = take_digits(digits);
  }
  if (whole == 0 || whole + fraction > kMostDigits) return {};
  const auto exact = static_cast<double>(static_cast<std::int64_t>(digits));
  if (end - at < 2 || (*at != 'e' && *at != 'E')) return {exact / kPowers[fraction], at};

  const bool negative = at[1] == '-';
  at += negative || at[1] == '+' ? 2 : 1;
  std::uint64_t written = 0;
  const std::int64_t length = take_digits(written);
  if (length == 0 || length > 3) return {};
  const std::int64_t power = (negative ? -1 : 1) * static_cast<std::int64_t>(written) - fraction;
  if (power < -kLargestPower || power > kLargestPower) return {};
  return {power < 0 ? exact / kPowers[-power] : exact * kPowers[power], at};
}

}  // namespace costshift
