#pragma once

#include <span>

#include "engine/guide.h"
#include "graph/pseudo_tree.h"
#include "search/team.h"

namespace costshift {

/// Parallel AND/OR branch and bound under one guide. It keeps its cache from one question to the
/// next. One thread may use it at a time; the guide, the tree and the stop must outlive it.
class Search {
 public:
  /// Stands for the whole problem where a variable is expected.
  static constexpr int kRoot = -1;

  Search(const Guide& guide, const PseudoTree& tree, const SearchSettings& settings,
         const Stop& stop);

  /// The values of the ancestors of any subproblem; `complete` writes solutions into it.
  std::span<int> values() { return std::span(leader_.values()).first(tree_.size()); }

  /// The least regret of the variable's subtree if that is below `budget`, or else a lower bound,
  /// which reaches the budget unless the nodes ran out or a stop was requested.
  Outcome solve(int variable, double budget, double node_budget = kInfiniteRegret);

  /// After an exact outcome of `solve(variable)`, gives the subtree values that achieve it.
  /// Throws Interrupted.
  void complete(int variable);

  /// Lets the cache grow for a question of about this size.
  void expect_nodes(double nodes) { team_.expect_nodes(nodes); }

  const Guide& guide() const { return guide_; }
  const PseudoTree& tree() const { return tree_; }
  const SearchStatistics& statistics() const { return team_.statistics(); }

 private:
  int node_of(int variable) const;
  Outcome run(int node, double budget, double node_budget);

  const Guide& guide_;
  const PseudoTree& tree_;
  const Stop& stop_;
  SearchSpace space_;
  Team team_;
  Worker leader_;
};

/// The least budget under which a regret of `regret` is still found.
double budget_admitting(double regret);

}  // namespace costshift
