#include "search/and_or/m_best.h"

#include <algorithm>

namespace costshift {

MBest::MBest(Aobb& search, const Assignment& optimum, const Stop& stop)
    : search_(search), stop_(stop) {
  add_solution(optimum, 0);
}

std::size_t MBest::bytes() const {
  return 2 * parts_.size() * sizeof(Part) +
         solutions_.size() * (sizeof(Assignment) + search_.tree().size() * sizeof(int));
}

void MBest::add_solution(const Assignment& solution, int first_free) {
  const PseudoTree& tree = search_.tree();
  std::vector<double> errors;
  std::vector<double> before(tree.size() + 1, 0);
  for (int variable = 0; variable < tree.size(); ++variable) {
    search_.heuristic().errors(variable, solution, errors);
    before[variable + 1] = before[variable] + errors[solution[variable]];
  }
  if (solutions_.empty()) least_error_ = before.back();
  for (int variable = first_free; variable < tree.size(); ++variable) {
    const double outside = before[variable] + (before.back() - before[tree.subtree_end(variable)]);
    search_.heuristic().errors(variable, solution, errors);
    for (int value = 0; value < errors.size(); ++value) {
      if (value == solution[variable] || errors[value] == kInfiniteError) continue;
      const double fixed = outside + errors[value];
      parts_.push({std::max(fixed, before.back()), fixed, static_cast<int>(solutions_.size()),
                   variable, value, false});
    }
  }
  solutions_.push_back(solution);
}

Outcome MBest::solve(const Part& part, double budget, double node_budget, bool complete) {
  const PseudoTree& tree = search_.tree();
  std::copy(solutions_[part.solution].begin(), solutions_[part.solution].end(),
            search_.values().begin());
  search_.values()[part.variable] = part.value;
  double error = part.fixed_error;
  for (int child = part.variable + 1; child < tree.subtree_end(part.variable);
       child = tree.subtree_end(child)) {
    const Outcome outcome = search_.solve(child, budget - error, node_budget);
    stop_.throw_if_requested();
    error += outcome.error;
    if (!outcome.exact) return {error, false};
    if (complete) search_.complete(child);
  }
  return {error, true};
}

std::optional<Assignment> MBest::next(double node_budget) {
  const double last_node = search_.statistics().nodes + node_budget;
  while (!parts_.empty() && search_.statistics().nodes < last_node) {
    stop_.throw_if_requested();
    Part part = parts_.top();
    parts_.pop();
    // Aiming somewhat past the next part keeps two parts from overtaking each other by inches.
    const double rival = parts_.empty() ? part.error : parts_.top().error;
    const double aim = part.exact ? part.error : rival + (rival - least_error_) / 4;
    const Outcome outcome = solve(part, budget_admitting(budget_admitting(aim)),
                                  last_node - search_.statistics().nodes, part.exact);
    if (part.exact && outcome.exact) {
      Assignment solution(search_.values().begin(), search_.values().end());
      add_solution(solution, part.variable + 1);
      return solution;
    }
    part.error = std::max(budget_admitting(part.error), outcome.error);
    if (outcome.exact) part.error = outcome.error;
    part.exact = outcome.exact;
    if (part.error < kInfiniteError) parts_.push(part);
  }
  return std::nullopt;
}

}  // namespace costshift
