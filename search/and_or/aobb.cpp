#include "search/and_or/aobb.h"

#include <algorithm>
#include <cmath>

#include "platform/checksum.h"

namespace costshift {

Aobb::Aobb(const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
           const SearchSettings& settings, const Stop& stop)
    : heuristic_(heuristic),
      tree_(tree),
      stop_(stop),
      space_(heuristic, tree, stop),
      team_(space_, settings, stop),
      leader_(space_, team_) {}

std::uint64_t Aobb::checksum() const {
  Checksum sum;
  for (const SearchSpace::Node& node : space_.nodes) {
    for (const std::uint32_t field : {node.parent, node.held, node.key_lanes}) sum.add(field);
    sum.add(node.variable);
    if (node.variable == tree_.size()) continue;
    for (const auto& terms : {heuristic_.held(node.variable), heuristic_.promised(node.variable)}) {
      for (const Operand& term : terms) {
        const auto entries =
            static_cast<std::size_t>(entry_count(term.scope, heuristic_.domains()));
        sum.add(std::span(term.scores, entries));
      }
    }
    stop_.throw_if_requested();
  }
  sum.add(space_.row_variables);
  for (const StrideRow& row : space_.rows) {
    for (const std::uint32_t stride : row.strides) sum.add(stride);
  }
  return sum.value();
}

double Aobb::reads_per_node() const {
  double reads = static_cast<double>(space_.rows.size());
  for (const SearchSpace::Node& node : space_.nodes) {
    reads += static_cast<double>(node.held) * node.domain + node.promised;
  }
  return reads / static_cast<double>(space_.nodes.size());
}

int Aobb::node_of(int variable) const {
  return variable == kRoot ? 0 : space_.node_of_variable[variable];
}

Outcome Aobb::run(int node, double budget, double node_budget, const Team::Quota& quota) {
  leader_.start(node, budget);
  team_.run(leader_, node_budget, quota);
  return leader_.outcome();
}

Outcome Aobb::solve(int variable, double budget, double node_budget, const Team::Quota& quota) {
  if (heuristic_.bound() == kImpossible) return {kInfiniteError, false};
  if (node_of(variable) == SearchSpace::kNoNode) return {0, true};
  return run(node_of(variable), budget, node_budget, quota);
}

void Aobb::complete(int variable) {
  // A deferred subproblem is solved again, which is quick: its error is known, and so, unless they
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
    double budget = budget_admitting(next.error);
    while (!run(next.node, budget, kInfiniteError).exact) {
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
    heuristic_.decode(next, tree_.subtree_end(next), leader_.values());
    next = tree_.subtree_end(next);
  }
}

}  // namespace costshift
