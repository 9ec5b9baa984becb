#pragma once

// The nodes that a Lagrangian search has yet to take, within a limit of memory.

#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "constraints/pseudocosts.h"

namespace costshift {

/// A node once it is bounded.
struct NodeState {
  Domains::Bits domains;
  /// Empty for those of the root.
  Lagrangian::Multipliers multipliers;
};

/// Branches, the last one first. Paths share their beginnings.
struct BranchPath {
  BranchPath(Branch last, std::shared_ptr<BranchPath> earlier)
      : branch(last), before(std::move(earlier)) {}
  BranchPath(const BranchPath&) = delete;
  BranchPath& operator=(const BranchPath&) = delete;
  ~BranchPath();

  Branch branch;
  std::shared_ptr<BranchPath> before;
};

struct OpenNode {
  double bound = 0;
  /// Of an ancestor, and the branches since.
  std::shared_ptr<const NodeState> state;
  std::shared_ptr<BranchPath> path;
};

/// One thread at a time.
class OpenNodes {
 public:
  /// So many nodes may have a state each.
  explicit OpenNodes(std::size_t most_states) : most_states_(most_states) {}

  /// If not, a new node should refer to a state that is held already.
  bool has_room() const { return by_bound_.size() < most_states_; }
  bool empty() const { return by_bound_.empty() && overflow_.empty(); }
  double lowest_bound() const;
  /// Leaves out those for which there was no room, and so takes constant time.
  double lowest_bound_with_room() const {
    return by_bound_.empty() ? INFINITY : by_bound_.begin()->first.first;
  }

  void add(OpenNode node);
  /// The lowest bound, and of equals the newest. But those for which there was no room go first,
  /// last in first out, so that they stay few.
  OpenNode take();
  void clear();

  /// Nodes with a branch at most, that together hold all these do.
  std::vector<OpenNode> cover() const;

 private:
  std::size_t most_states_;
  std::int64_t added_ = 0;
  std::map<std::pair<double, std::int64_t>, OpenNode> by_bound_;
  std::vector<OpenNode> overflow_;
};

}  // namespace costshift
