#pragma once

#include <cstdint>

// What a file may ask for. docs/formats.md states the same numbers.

namespace costshift {

inline constexpr std::int64_t kMaxVariables = 100'000'000;
inline constexpr std::int64_t kMaxFactors = 1'000'000'000;
inline constexpr std::int64_t kMaxDomainSize = 100'000'000;
inline constexpr std::int64_t kMaxTableEntries = std::int64_t{1} << 30;
inline constexpr std::int64_t kMaxTextBytes = std::int64_t{16} << 30;
inline constexpr std::int64_t kMaxSamples = 10'000'000;

/// The largest power of ten in a weight, and its negative the smallest.
inline constexpr std::int64_t kMaxExponent = 1'000'000'000;
/// Logarithms stay below this, so that no sum overflows. From its negative down, the weight is
/// zero.
inline constexpr double kMaxLogarithm = 1e100;

inline constexpr int kMaxCostDecimals = 18;
/// The most that the tables' largest costs may sum to, in units of the last decimal.
inline constexpr std::int64_t kMaxExactCost = std::int64_t{1} << 50;

}  // namespace costshift
