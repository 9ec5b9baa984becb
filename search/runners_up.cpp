#include "search/runners_up.h"

#include <algorithm>

namespace costshift {

RunnersUp::RunnersUp(Search& search, const Assignment& optimum, const Stop& stop)
    : search_(search), stop_(stop) {
  add_solution(optimum, 0);
}

std::size_t RunnersUp::bytes() const {
  return 2 * parts_.size() * sizeof(Part) +
         solutions_.size() * (sizeof(Assignment) + search_.tree().size() * sizeof(int));
}

void RunnersUp::add_solution(const Assignment& solution, int first_free) {
  const PseudoTree& tree = search_.tree();
  std::vector<double> regrets;
  std::vector<double> before(tree.size() + 1, 0);
  for (int variable = 0; variable < tree.size(); ++variable) {
    search_.guide().regrets(variable, solution, regrets);
    before[variable + 1] = before[variable] + regrets[solution[variable]];
  }
  if (solutions_.empty()) least_regret_ = before.back();
  for (int variable = first_free; variable < tree.size(); ++variable) {
    const double outside = before[variable] + (before.back() - before[tree.subtree_end(variable)]);
    search_.guide().regrets(variable, solution, regrets);
    for (int value = 0; value < regrets.size(); ++value) {
      if (value == solution[variable] || regrets[value] == kInfiniteRegret) continue;
      const double fixed = outside + regrets[value];
      parts_.push({std::max(fixed, before.back()), fixed, static_cast<int>(solutions_.size()),
                   variable, value, false});
    }
  }
  solutions_.push_back(solution);
}

Outcome RunnersUp::solve(const Part& part, double budget, double node_budget, bool complete) {
  const PseudoTree& tree = search_.tree();
  std::copy(solutions_[part.solution].begin(), solutions_[part.solution].end(),
            search_.values().begin());
  search_.values()[part.variable] = part.value;
  double regret = part.fixed_regret;
  for (int child = part.variable + 1; child < tree.subtree_end(part.variable);
       child = tree.subtree_end(child)) {
    const Outcome outcome = search_.solve(child, budget - regret, node_budget);
    stop_.throw_if_requested();
    regret += outcome.regret;
    if (!outcome.exact) return {regret, false};
    if (complete) search_.complete(child);
  }
  return {regret, true};
}

std::optional<Assignment> RunnersUp::next(double node_budget) {
  const double last_node = search_.statistics().nodes + node_budget;
  while (!parts_.empty() && search_.statistics().nodes < last_node) {
    stop_.throw_if_requested();
    Part part = parts_.top();
    parts_.pop();
    // Aiming somewhat past the next part keeps two parts from overtaking each other by inches.
    const double rival = parts_.empty() ? part.regret : parts_.top().regret;
    const double aim = part.exact ? part.regret : rival + (rival - least_regret_) / 4;
    search_.expect_nodes(search_.statistics().nodes);
    const Outcome outcome = solve(part, budget_admitting(budget_admitting(aim)),
                                  last_node - search_.statistics().nodes, part.exact);
    if (part.exact && outcome.exact) {
      const Assignment solution(search_.values().begin(), search_.values().end());
      add_solution(solution, part.variable + 1);
      return solution;
    }
    part.regret = std::max(budget_admitting(part.regret), outcome.regret);
    if (outcome.exact) part.regret = outcome.regret;
    part.exact = outcome.exact;
    if (part.regret < kInfiniteRegret) parts_.push(part);
  }
  return std::nullopt;
}

}  // namespace costshift
