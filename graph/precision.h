#pragma once

// What precision a claim has, and which scores doubles can give it for. Every query takes its
// numbers from here; solver/precision/ brings other models into this range.

#include <cmath>

namespace costshift {

/// `optimal` means that no assignment is better by more than this, and `exact` that log10 Z is no
/// further off. Costs are whole numbers, and claims about them have no such allowance.
inline constexpr double kClaimedPrecision = 1e-6;

// How that allowance is spent.
/// A search does not look for smaller improvements.
inline constexpr double kLeastImprovement = 4e-7;
/// Rounding to the grid raises an assignment's score by at most this, over all tables together.
inline constexpr double kTotalRounding = 1e-7;
/// So a search may misjudge by this much which of two assignments is the better.
inline constexpr double kRankingError = kLeastImprovement + kTotalRounding;

/// What is allowed for the rounding of floating point in a score that was added up from entries of
/// one sign: 64 times that of one addition. It takes the rest of the allowance at `kLargestSum`.
inline double rounding_of_sum(double score) {
  return std::abs(score) * 0x1p-47;
}

/// Shifting costs to and from a larger entry would wipe out the last digits of its neighbours.
inline constexpr double kLargestEntry = 0x1p20;
inline constexpr double kLargestSum = 0x1p26;

}  // namespace costshift
