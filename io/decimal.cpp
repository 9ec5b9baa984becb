#include "io/decimal.h"

#include <algorithm>
#include <cmath>

#include "io/characters.h"

namespace costshift {
namespace {

/// Removes a sign, and tells whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

/// Removes a run of digits, adds them to `number`, and returns how many there were.
std::int64_t take_digits(std::string_view& text, Decimal& number) {
  std::int64_t count = 0;
  for (; !text.empty() && is_digit(text.front()); text.remove_prefix(1), ++count) {
    if (number.digits < 10 * Decimal::kHuge) {
      number.digits = 10 * number.digits + (text.front() - '0');
    } else {
      number.dropped_digits |= text.front() != '0';
      ++number.exponent;
    }
  }
  return count;
}

std::optional<std::int64_t> parse_exponent(std::string_view text) {
  constexpr std::int64_t kBeyondAnyLimit = 1'000'000'000'000'000;
  const bool negative = take_sign(text);
  if (text.empty()) return std::nullopt;
  std::int64_t exponent = 0;
  for (const char c : text) {
    if (!is_digit(c)) return std::nullopt;
    exponent = std::min(10 * exponent + (c - '0'), kBeyondAnyLimit);
  }
  return negative ? -exponent : exponent;
}

}  // namespace

std::optional<Decimal> parse_decimal(std::string_view text) {
  Decimal number;
  number.negative = take_sign(text);
  const std::int64_t whole = take_digits(text, number);
  std::int64_t fraction = 0;
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    fraction = take_digits(text, number);
  }
  if (whole + fraction == 0) return std::nullopt;
  std::optional<std::int64_t> exponent = 0;
  if (!text.empty()) {
    if (text.front() != 'e' && text.front() != 'E') return std::nullopt;
    exponent = parse_exponent(text.substr(1));
  }
  if (!exponent) return std::nullopt;
  number.exponent += *exponent - fraction;
  number.written_decimals = std::max<std::int64_t>(0, fraction - *exponent);
  return number;
}

double Decimal::log10() const {
  return static_cast<double>(std::log10(static_cast<long double>(digits)) + exponent);
}

std::optional<Int128> Decimal::scaled(int decimals) const {
  if (digits == 0) return 0;
  Int128 value = digits;
  std::int64_t shift = exponent + decimals;
  bool is_whole = !dropped_digits;
  for (; shift < 0 && value != 0; ++shift, value /= 10) is_whole &= value % 10 == 0;
  for (; shift > 0 && value < kHuge; --shift) value *= 10;
  if (value < kHuge && !is_whole) return std::nullopt;
  value = std::min(value, kHuge);
  return negative ? -value : value;
}

}  // namespace costshift
