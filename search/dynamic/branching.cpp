#include "search/dynamic/branching.h"

#include <algorithm>

namespace costshift {

Decision Branching::choose(const SoftArcs& arcs, int suggested) {
  const double mean = (total_ + 1) / static_cast<double>(conflicts_.size());
  int chosen = -1;
  double highest = -1;
  for (const int variable : arcs.free_variables()) {
    if (variable == suggested || (variable == last_conflict_ && suggested < 0)) {
      chosen = variable;
      break;
    }
    const SoftArcs::Variable& own = arcs.variable(variable);
    const double priority = std::max(own.weight, 0.0F) * (mean + conflicts_[variable]) / own.count;
    if (priority > highest) {
      highest = priority;
      chosen = variable;
    }
  }
  if (chosen != last_conflict_) last_conflict_ = -1;

  const SoftArcs::Variable& own = arcs.variable(chosen);
  if (own.count <= largest_unsplit_) return {chosen, own.best, own.best, true};
  const std::span<const double> unary = arcs.unary(chosen);
  int middle = -1;
  for (int passed = 0; passed < own.count / 2;) passed += unary[++middle] != kImpossible ? 1 : 0;
  return {chosen, 0, middle, own.best <= middle};
}

void Branching::note_conflict(const SoftArcs& arcs, int decided_variable) {
  last_conflict_ = decided_variable;
  for (const int variable : arcs.culprits()) conflicts_[variable] += 1;
  total_ += static_cast<double>(arcs.culprits().size());
}

}  // namespace costshift
