#pragma once

#include <optional>
#include <vector>

namespace costshift {

/// A conditional table that need not be written out: a noisy-OR or a noisy-max. Each parent, and a
/// leak, draws a state of the child independently, and the child takes the highest.
struct NoisyNode {
  int child = 0;
  std::vector<int> parents;
  /// Rows of scores over the child's states: one for each value of each parent in turn, and then
  /// the leak's.
  std::vector<double> draws;
  /// Whether the child takes the lowest instead, as in XDSL.
  bool lowest_wins = false;
  /// The model sets this, if the node's table is small enough to be one of its factors too.
  std::optional<int> factor{};
  /// If it is not, the model notes how many factors came before it, unless this says so already.
  std::optional<int> place{};
};

}  // namespace costshift
