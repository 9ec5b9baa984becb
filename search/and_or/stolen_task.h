#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "search/and_or/context_cache.h"

// What passes between an owner and a thief. These are plain values, so the two need share no
// memory.
namespace costshift {

inline constexpr double kInfiniteError = std::numeric_limits<double>::infinity();

/// The least budget under which this error is still found.
inline double budget_admitting(double error) {
  return error + std::clamp(std::abs(error) * 0x1p-44, 0x1p-60, 0.25);
}

/// One step of a solution. A cache hit knows its error but not its values, and defers them.
struct Choice {
  static constexpr int kDeferred = -1;
  int node;
  int value;
  double error;
};

/// One value of an OR node, to be searched by a thief.
struct StolenTask {
  std::uint32_t node = 0, value = 0;
  /// Of the value itself.
  double error = 0;
  /// Only an error below this matters.
  double limit = 0;
  /// Of the variables before the node's own.
  std::vector<int> values;
  /// Nodes on the longest chain of work that led to it.
  std::uint64_t chain = 0;
};

/// What became of a task.
struct Report {
  Outcome outcome;
  /// If the outcome is exact.
  std::vector<Choice> solution;
  /// With those of its own thieves.
  std::uint64_t nodes = 0;
  std::uint64_t chain = 0;
};

}  // namespace costshift
