#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "io/characters.h"

namespace costshift {

/// A number that `parse_short_number` took. `end` is null if it took none.
struct ShortNumber {
  double value = 0;
  const char* end = nullptr;
};

/// Nineteen digits times any of these, or divided by it, are still a normal double.
inline constexpr auto kPowersOfTen = [] {
  std::array<double, 280> powers{};
  long double power = 1;
  for (double& rounded : powers) {
    rounded = static_cast<double>(power);
    power *= 10;
  }
  return powers;
}();

/// Appends a run of digits to `number`, which may wrap around, and returns the end of the run.
inline const char* append_digits(const char* at, const char* end, std::uint64_t& number) {
  for (; at != end && is_digit(*at); ++at) number = 10 * number + (*at - '0');
  return at;
}

/// As `append_digits`, but up to eight at a time, as the bytes of one word.
inline const char* append_many_digits(const char* at, const char* end, std::uint64_t& number) {
  static constexpr std::array<std::uint64_t, 9> kScales = {
      1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000};
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  while (std::endian::native == std::endian::little && end - at >= 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, 8);
    word ^= '0' * kEachByte;
    const std::uint64_t above_nine = ((word + 0x76 * kEachByte) | word) & (0x80 * kEachByte);
    const int count = std::countr_zero(above_nine) / 8;
    if (count == 0) return at;
    word <<= 8 * (8 - count);
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;    // pairs of digits
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;  // fours
    number = number * kScales[count] + static_cast<std::uint32_t>(word * 10'000 + (word >> 32));
    if (count < 8) return at + count;
    at += 8;
  }
  return append_digits(at, end, number);
}

/// Parses the usual table entry: no sign, at most 19 significant digits, and well within the range
/// of a double. Up to 15 digits and a power of 22, the result is correctly rounded (Clinger, 1990).
/// Beyond, it is within two units of the last place, which moves its logarithm by under 2e-16.
/// A checkpoint of version 1 knows its model by the bits that this gives, so they must not change.
[[gnu::always_inline]] inline ShortNumber parse_short_number(const char* start, const char* end) {
  constexpr int kMostDigits = 19;
  std::uint64_t digits = 0;
  const char* at = append_digits(start, end, digits);
  std::int64_t count = at - start;
  if (count == 0) return {};
  std::int64_t power = 0;
  if (at != end && *at == '.') {
    const char* const fraction = at + 1;
    at = append_many_digits(fraction, end, digits);
    power = fraction - at;
    count -= power;
  }
  for (; count > kMostDigits && (*start == '0' || *start == '.'); ++start) count -= *start == '0';
  if (count > kMostDigits) return {};

  if (end - at >= 2 && (*at == 'e' || *at == 'E')) {
    const bool negative = at[1] == '-';
    const char* const first = at + (negative || at[1] == '+' ? 2 : 1);
    std::uint64_t written = 0;
    at = append_digits(first, end, written);
    if (at == first || at - first > 3) return {};
    power += (negative ? -1 : 1) * static_cast<std::int64_t>(written);
  }
  if (power <= -std::ssize(kPowersOfTen) || power >= std::ssize(kPowersOfTen)) return {};
  const auto whole = static_cast<double>(digits);
  return {power <= 0 ? whole / kPowersOfTen[-power] : whole * kPowersOfTen[power], at};
}

}  // namespace costshift
