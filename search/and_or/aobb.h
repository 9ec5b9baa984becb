#pragma once

// AOBB, AND/OR branch and bound (Marinescu and Dechter, 2009). Along a pseudo tree, the subtrees
// below an assigned variable share no table, so each is solved alone and their optima add up. A
// subproblem depends only on its context, by which it is cached. A branch is cut once its bucket
// errors, which never overstate what it must lose, use up the budget, so no better assignment is
// ever cut. worker.h has the search itself, and stealing.cpp how threads share it.

#include <span>

#include "engine/heuristic.h"
#include "graph/pseudo_tree.h"
#include "search/and_or/team.h"

namespace costshift {

/// Parallel AND/OR branch and bound under one heuristic. It keeps its cache from one question to
/// the next. One thread may use it at a time; the heuristic, the tree and the stop must outlive it.
class Aobb {
 public:
  /// Stands for the whole problem where a variable is expected.
  static constexpr int kRoot = -1;

  Aobb(const MiniBucketHeuristic& heuristic, const PseudoTree& tree, const SearchSettings& settings,
       const Stop& stop);

  /// The values of the ancestors of any subproblem; `complete` writes solutions into it.
  std::span<int> values() { return std::span(leader_.values()).first(tree_.size()); }

  /// The least error of the variable's subtree if that is below `budget`, or else a lower bound,
  /// which reaches the budget unless the nodes or the quota ran out, or a stop was requested.
  Outcome solve(int variable, double budget, double node_budget = kInfiniteError,
                const Team::Quota& quota = {});

  /// After an exact outcome of `solve(variable)`, gives the subtree values that achieve it.
  /// Throws Interrupted.
  void complete(int variable);

  /// Two searches with the same checksum mean the same by their tasks and their knowledge.
  std::uint64_t checksum() const;

  /// The entries and strides that an average node reads in looking ahead at its children.
  double reads_per_node() const;
  std::size_t space_bytes() const { return space_.bytes(); }

  Team& team() { return team_; }
  const Team& team() const { return team_; }

  const MiniBucketHeuristic& heuristic() const { return heuristic_; }
  const PseudoTree& tree() const { return tree_; }
  SearchStatistics statistics() const { return team_.statistics(); }

 private:
  int node_of(int variable) const;
  Outcome run(int node, double budget, double node_budget, const Team::Quota& quota = {});

  const MiniBucketHeuristic& heuristic_;
  const PseudoTree& tree_;
  const Stop& stop_;
  SearchSpace space_;
  Team team_;
  Worker leader_;
};

}  // namespace costshift
