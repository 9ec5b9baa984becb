#include "constraints/weighted_state.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace costshift {

WeightedState::Index::Index(ConstraintProblem source)
    : problem(std::move(source)),
      conflicts(problem.literal_count()),
      occurrences(problem.literal_count()),
      tables(problem.variable_count()),
      permutation(problem.variable_count(), -1) {
  for (const std::vector<int>& variables : problem.permutations) {
    if (std::ranges::any_of(variables, [&](int variable) { return permutation[variable] >= 0; }))
      continue;
    for (const int variable : variables) {
      permutation[variable] = problem.first_literal[variables[0]];
      for (int literal = problem.first_literal[variable];
           literal < problem.first_literal[variable + 1]; ++literal) {
        if (problem.costs[literal] < INFINITY) continue;
        problem.costs[literal] = 0;
        problem.terms.push_back({literal, 1});
        problem.end_row(-INFINITY, 0);
      }
    }
  }
  double penalties = 0;
  double soft_rows = 0;
  for (const ConstraintProblem::Row& row : problem.rows) {
    penalties += row.is_hard() ? 0 : row.penalty;
    soft_rows += row.is_hard() ? 0 : 1;
    has_unequal_penalties |=
        !row.is_hard() && std::abs(row.penalty * soft_rows - penalties) > 1e-6 * penalties;
  }
  for (int index = 0; index < problem.rows.size(); ++index) {
    const ConstraintProblem::Row& row = problem.rows[index];
    const auto terms = problem.terms_of(row);
    double total = 0, lowest = 0, highest = 0;
    for (const auto [literal, weight] : terms) {
      total += std::abs(weight);
      lowest = std::min(lowest, weight);
      highest = std::max(highest, weight);
    }
    reaches.push_back(highest - lowest);
    units.push_back(row.is_hard() ? (terms.size() + 1.0) / (total + 1)
                                  : row.penalty * soft_rows / penalties);
    if (problem.is_conflict(row)) {
      conflicts[terms[0].literal].push_back({terms[1].literal, index});
      conflicts[terms[1].literal].push_back({terms[0].literal, index});
    } else if (!is_kept_by_swaps(row)) {
      for (const auto [literal, weight] : terms) occurrences[literal].push_back({index, weight});
    } else {
      problem.rows[index] = {row.begin, row.begin, -INFINITY, INFINITY};
    }
  }
  for (int table = 0; table < problem.tables.size(); ++table) {
    for (const int variable : problem.tables[table].scope) tables[variable].push_back(table);
    units.push_back(1);
  }
}

/// Whether the row says that exactly one variable of a permutation has some value.
bool WeightedState::Index::is_kept_by_swaps(const ConstraintProblem::Row& row) const {
  const auto terms = problem.terms_of(row);
  if (terms.empty() || row.violation(1) > 0) return false;
  const int first = problem.variable_of[terms[0].literal];
  return permutation[first] >= 0 && terms.size() == problem.domain(first) &&
         std::ranges::all_of(terms, [&](const ConstraintProblem::Term& term) {
           return term.weight == 1 &&
                  permutation[problem.variable_of[term.literal]] == permutation[first] &&
                  problem.value_of(term.literal) == problem.value_of(terms[0].literal);
         });
}

WeightedState::WeightedState(const Index& index, std::vector<int> literals)
    : index_(index),
      problem_(index.problem),
      literals_(std::move(literals)),
      holders_(problem_.literal_count()),
      weights_(index.units),
      broken_(index.units.size()),
      costly_(literals_.size()) {
  for (int variable = 0; variable < literals_.size(); ++variable) note_value(variable);
  recompute();
}

Assignment WeightedState::assignment() const {
  Assignment values = literals_;
  for (int& value : values) value = problem_.value_of(value);
  return values;
}

void WeightedState::note_value(int variable) {
  const int literal = literals_[variable];
  if (index_.permutation[variable] >= 0) {
    holders_[index_.permutation[variable] + problem_.value_of(literal)] = variable;
  }
  const bool is_costly = problem_.costs[literal] > 0 || !index_.tables[variable].empty();
  if (is_costly != costly_.contains(variable))
    is_costly ? costly_.insert(variable) : costly_.erase(variable);
}

void WeightedState::recompute() {
  while (!broken().empty()) set_broken(broken().back(), false);
  losses_.assign(problem_.literal_count(), 0);
  costs_ = problem_.costs;
  sums_.assign(problem_.rows.size(), 0);
  cost_ = penalties_ = 0;
  for (const int literal : literals_) {
    cost_ += problem_.costs[literal];
    for (const auto [row, weight] : index_.occurrences[literal]) sums_[row] += weight;
    for (const auto [other, row] : index_.conflicts[literal]) {
      losses_[other] += weights_[row];
      if (holds(other)) set_broken(row, true);
    }
  }
  for (int row = 0; row < problem_.rows.size(); ++row) {
    if (problem_.is_conflict(problem_.rows[row])) continue;
    spread_row(row, weights_[row]);
    set_broken(row, problem_.rows[row].violation(sums_[row]) > 0);
  }
  for (int table = 0; table < problem_.tables.size(); ++table) account_for(table, 1, -1);
  work_ += static_cast<double>(problem_.rows.size() + problem_.literal_count());
}

void WeightedState::set_broken(int constraint, bool is_broken) {
  if (is_broken == broken_.contains(constraint)) return;
  is_broken ? broken_.insert(constraint) : broken_.erase(constraint);
  const int sign = is_broken ? 1 : -1;
  if (constraint >= problem_.rows.size() || problem_.rows[constraint].is_hard()) {
    broken_hard_ += sign;
  } else {
    penalties_ += sign * problem_.rows[constraint].penalty;
  }
}

void WeightedState::spread_row(int index, double weight) {
  const ConstraintProblem::Row& row = problem_.rows[index];
  const double sum = sums_[index];
  const double reach = index_.reaches[index];
  if (sum - reach >= row.at_least && sum + reach <= row.at_most) return;
  const auto terms = problem_.terms_of(row);
  work_ += static_cast<double>(terms.size());
  for (auto first = terms.begin(); first != terms.end();) {
    const int variable = problem_.variable_of[first->literal];
    double others = sum;
    auto last = first;
    for (; last != terms.end() && last->literal < problem_.first_literal[variable + 1]; ++last) {
      others -= last->literal == literals_[variable] ? last->weight : 0;
    }
    const double without = row.violation(others);
    for (; first != last; ++first) {
      losses_[first->literal] += weight * (row.violation(others + first->weight) - without);
    }
  }
}

std::size_t WeightedState::entry_of(const ConstraintProblem::CostTable& table) const {
  std::size_t entry = 0;
  for (const int variable : table.scope) {
    entry =
        entry * problem_.domain(variable) + literals_[variable] - problem_.first_literal[variable];
  }
  return entry;
}

void WeightedState::spread_table(int index, double weight, double sign, int except) {
  const ConstraintProblem::CostTable& table = problem_.tables[index];
  const std::size_t entry = entry_of(table);
  std::size_t stride = table.costs->size();
  for (const int variable : table.scope) {
    const int first = problem_.first_literal[variable];
    stride /= problem_.domain(variable);
    if (variable == except) continue;
    const double* cost = table.costs->data() + entry - stride * (literals_[variable] - first);
    for (int value = 0; value < problem_.domain(variable); ++value) {
      const bool is_possible = cost[value * stride] < INFINITY;
      costs_[first + value] += is_possible ? sign * cost[value * stride] : 0;
      losses_[first + value] += is_possible ? 0 : weight;
    }
    work_ += problem_.domain(variable);
  }
}

void WeightedState::account_for(int table, double sign, int except) {
  const int constraint = static_cast<int>(problem_.rows.size()) + table;
  spread_table(table, sign * weights_[constraint], sign, except);
  const double cost = (*problem_.tables[table].costs)[entry_of(problem_.tables[table])];
  cost_ += cost < INFINITY ? sign * cost : 0;
  if (sign > 0) set_broken(constraint, cost == INFINITY);
}

void WeightedState::move(int literal) {
  const int variable = problem_.variable_of[literal];
  const int old = literals_[variable];
  for (const int table : index_.tables[variable]) account_for(table, -1, variable);
  for (const auto [other, row] : index_.conflicts[old]) {
    losses_[other] -= weights_[row];
    if (holds(other)) set_broken(row, false);
  }
  // For a moment the variable has no value, and adds to no row.
  for (const auto& [holding, change] : {std::pair(old, -1), std::pair(literal, 1)}) {
    for (const auto [row, weight] : index_.occurrences[holding]) {
      literals_[variable] = change < 0 ? holding : -1;
      spread_row(row, -weights_[row]);
      literals_[variable] = change < 0 ? -1 : holding;
      sums_[row] += change * weight;
      spread_row(row, weights_[row]);
      set_broken(row, problem_.rows[row].violation(sums_[row]) > 0);
    }
    work_ += static_cast<double>(4 * index_.occurrences[holding].size() +
                                 index_.conflicts[holding].size());
  }
  literals_[variable] = literal;
  for (const auto [other, row] : index_.conflicts[literal]) {
    losses_[other] += weights_[row];
    if (holds(other)) set_broken(row, true);
  }
  for (const int table : index_.tables[variable]) account_for(table, 1, variable);
  cost_ += problem_.costs[literal] - problem_.costs[old];
  note_value(variable);
}

void WeightedState::raise_broken_weights() {
  for (const int constraint : broken()) {
    const double unit = index_.units[constraint];
    weights_[constraint] += unit;
    if (constraint >= problem_.rows.size()) {
      spread_table(constraint - static_cast<int>(problem_.rows.size()), unit, 0, -1);
    } else if (const auto& row = problem_.rows[constraint]; problem_.is_conflict(row)) {
      for (const ConstraintProblem::Term& term : problem_.terms_of(row))
        losses_[term.literal] += unit;
    } else {
      spread_row(constraint, unit);
    }
  }
  raises_ += static_cast<double>(broken().size());
  work_ += 4.0 * broken().size();
}

void WeightedState::lower_weights(double kept) {
  for (std::size_t constraint = 0; constraint < weights_.size(); ++constraint) {
    const double unit = index_.units[constraint];
    weights_[constraint] = unit * std::ceil(1 + kept * (weights_[constraint] / unit - 1) - 0.5);
  }
  raises_ *= kept;
  recompute();
}

}  // namespace costshift
