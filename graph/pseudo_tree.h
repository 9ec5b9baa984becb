#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// A forest in which the variables of every table lie on one path from a root. Variables are
/// numbered in preorder, so a subtree is a range and elimination runs from the last to the first.
class PseudoTree {
 public:
  PseudoTree() = default;
  /// `parents` holds -1 for a root.
  explicit PseudoTree(std::vector<int> parents);

  int size() const { return static_cast<int>(parents_.size()); }
  const std::vector<int>& parents() const { return parents_; }
  int parent(int variable) const { return parents_[variable]; }
  /// One past the last descendant. The children of v are v + 1, subtree_end(v + 1), and so on.
  int subtree_end(int variable) const { return subtree_ends_[variable]; }
  /// Variables on the longest path from a root.
  int height() const;

  /// Each variable's context: the ancestors that share one of `scopes` with its subtree. Those of
  /// more than `longest` variables are left out, since storing them all can take quadratic space.
  std::vector<std::optional<Scope>> contexts(std::span<const Scope> scopes, int longest,
                                             const Stop& stop) const;

 private:
  std::vector<int> parents_;
  std::vector<int> subtree_ends_;
};

}  // namespace costshift
