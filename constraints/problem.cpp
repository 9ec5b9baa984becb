#include "constraints/problem.h"

#include <algorithm>

namespace costshift {
namespace {

double highest_finite(std::span<const double> costs) {
  double highest = 0;
  for (const double cost : costs) highest = cost < INFINITY ? std::max(highest, cost) : highest;
  return highest;
}

}  // namespace

bool ConstraintProblem::is_conflict(const Row& row) const {
  const std::span<const Term> pair = terms_of(row);
  return pair.size() == 2 && row.at_least <= 0 && row.at_most == 1 && pair[0].weight == 1 &&
         pair[1].weight == 1 && variable_of[pair[0].literal] != variable_of[pair[1].literal];
}

void ConstraintProblem::add_variable(int domain) {
  variable_of.insert(variable_of.end(), domain, variable_count());
  costs.insert(costs.end(), domain, 0);
  first_literal.push_back(literal_count() + domain);
}

void ConstraintProblem::end_row(double at_least, double at_most, double penalty) {
  const std::size_t begin = rows.empty() ? 0 : rows.back().end;
  std::ranges::sort(std::span(terms).subspan(begin), {}, &Term::literal);
  rows.push_back({begin, terms.size(), at_least, at_most, penalty});
}

double ConstraintProblem::cost(const Assignment& assignment) const {
  double total = 0;
  for (int variable = 0; variable < variable_count(); ++variable) {
    total += costs[first_literal[variable] + assignment[variable]];
  }
  for (const Row& row : rows) {
    double sum = 0;
    for (const auto [literal, weight] : terms_of(row)) {
      if (assignment[variable_of[literal]] == value_of(literal)) sum += weight;
    }
    if (row.violation(sum) > 0) total += row.penalty;
  }
  for (const CostTable& table : tables) {
    std::size_t entry = 0;
    for (const int variable : table.scope) entry = entry * domain(variable) + assignment[variable];
    total += (*table.costs)[entry];
  }
  return total;
}

double ConstraintProblem::highest_cost() const {
  double total = 0;
  for (int variable = 0; variable < variable_count(); ++variable) {
    total += highest_finite(std::span(costs).subspan(first_literal[variable], domain(variable)));
  }
  for (const Row& row : rows) total += row.is_hard() || row.is_of_previous_table ? 0 : row.penalty;
  for (const CostTable& table : tables) total += highest_finite(*table.costs);
  return total;
}

double ConstraintProblem::least_positive_cost() const {
  double least = INFINITY;
  for (const double cost : costs) least = cost > 0 ? std::min(least, cost) : least;
  for (const Row& row : rows) least = std::min(least, row.penalty);
  return least;
}

double ConstraintProblem::size() const {
  std::size_t total = costs.size() + terms.size() + rows.size();
  for (const CostTable& table : tables) total += table.costs->size();
  return static_cast<double>(total);
}

}  // namespace costshift
