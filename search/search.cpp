#include "search/search.h"

#include <algorithm>
#include <cmath>

namespace costshift {

double budget_admitting(double regret) {
  return regret + std::clamp(std::abs(regret) * 0x1p-44, 0x1p-60, 0.25);
}

Search::Search(const Guide& guide, const PseudoTree& tree, const SearchSettings& settings,
               const Stop& stop)
    : guide_(guide),
      tree_(tree),
      stop_(stop),
      space_(guide, tree, stop),
      team_(space_, settings, stop),
      leader_(space_, team_) {
  team_.expect_nodes(0);
}

int Search::node_of(int variable) const {
  return variable == kRoot ? 0 : space_.node_of_variable[variable];
}

Outcome Search::run(int node, double budget, double node_budget) {
  leader_.start(node, budget);
  team_.run(leader_, node_budget);
  return leader_.outcome();
}

Outcome Search::solve(int variable, double budget, double node_budget) {
  if (guide_.bound() == kImpossible) return {kInfiniteRegret, false};
  if (node_of(variable) == SearchSpace::kNoNode) return {0, true};
  return run(node_of(variable), budget, node_budget);
}

void Search::complete(int variable) {
  // A deferred subproblem is solved again, which is quick: its regret is known, and so, unless they
  // have been evicted, are those of its children.
  std::vector<Choice> deferred;
  while (node_of(variable) != SearchSpace::kNoNode) {
    for (const Choice& choice : leader_.solution()) {
      if (choice.value == Choice::kDeferred) {
        deferred.push_back(choice);
      } else {
        leader_.values()[space_.nodes[choice.node].variable] = choice.value;
      }
    }
    if (deferred.empty()) break;
    const Choice next = deferred.back();
    deferred.pop_back();
    double budget = budget_admitting(next.regret);
    while (!run(next.node, budget, kInfiniteRegret).exact) {
      stop_.throw_if_requested();
      budget = 2 * budget + 1e-9;  // only where sums are not exact
    }
  }

  const int end = variable == kRoot ? tree_.size() : tree_.subtree_end(variable);
  for (int next = std::max(variable, 0); next < end;) {
    if (node_of(next) != SearchSpace::kNoNode) {
      ++next;
      continue;
    }
    guide_.decode(next, tree_.subtree_end(next), leader_.values());
    next = tree_.subtree_end(next);
  }
}

}  // namespace costshift
