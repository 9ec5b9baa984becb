#include "constraints/lagrangian.h"

#include <algorithm>
#include <cmath>

namespace costshift {

std::size_t Lagrangian::multiplier_count(const ConstraintProblem& problem) {
  std::size_t count = problem.rows.size();
  for (const ConstraintProblem::CostTable& table : problem.tables) {
    for (const int variable : table.scope) count += problem.domain(variable);
  }
  return count;
}

void Lagrangian::restrict_to(Domains& domains, const Multipliers& start) {
  constant_ = 0;
  values_.resize(problem_.variable_count());
  column_of_.assign(problem_.literal_count(), -1);
  dual_of_.resize(problem_.literal_count());
  literals_.clear();
  costs_.clear();
  starts_ = {0};
  for (int variable = 0; variable < problem_.variable_count(); ++variable) {
    const int first = problem_.first_literal[variable];
    const bool is_open = domains.size(variable) > 1;
    for (int literal = first; literal < problem_.first_literal[variable + 1]; ++literal) {
      if (!domains.has(literal)) continue;
      if (is_open) {
        column_of_[literal] = static_cast<int>(literals_.size());
        literals_.push_back(literal);
        costs_.push_back(problem_.costs[literal]);
      } else {
        values_[variable] = literal - first;
        constant_ += problem_.costs[literal];
      }
    }
    if (is_open) starts_.push_back(static_cast<int>(literals_.size()));
  }
  duals_.clear();
  term_columns_.clear();
  term_weights_.clear();
  for (std::size_t row = 0; row < problem_.rows.size(); ++row) add_row(row, domains);
  row_count_ = duals_.size();
  tables_.clear();
  entry_costs_.clear();
  entry_duals_.clear();
  std::size_t index = problem_.rows.size();
  for (const ConstraintProblem::CostTable& table : problem_.tables) {
    add_table(table, index, domains);
    for (const int variable : table.scope) index += problem_.domain(variable);
  }
  best_.clear();
  for (const Dual& dual : duals_) {
    best_.push_back(
        start.empty() ? 0 : std::clamp<double>(start[dual.index], -dual.penalty, dual.penalty));
  }
  sums_.resize(duals_.size());
  chosen_.resize(literals_.size());
  work_ += 2.0 * (problem_.literal_count() + problem_.terms.size());
}

void Lagrangian::add_row(std::size_t index, Domains& domains) {
  const ConstraintProblem::Row& row = problem_.rows[index];
  const auto [least, most] = domains.range_of(problem_.terms_of(row));
  if (least >= row.at_least && most <= row.at_most) return;
  if (least > row.at_most || most < row.at_least) {
    constant_ += row.penalty;
    return;
  }
  Dual dual{index, term_columns_.size(), 0, row.at_least, row.at_most, row.penalty, 0, 0};
  for (const auto [literal, weight] : problem_.terms_of(row)) {
    if (column_of_[literal] >= 0) {
      term_columns_.push_back(column_of_[literal]);
      term_weights_.push_back(weight);
      dual.scale += weight * weight;
      dual.magnitude += std::abs(weight);
    } else if (domains.has(literal)) {
      dual.at_least -= weight;
      dual.at_most -= weight;
    }
  }
  dual.end = term_columns_.size();
  dual.scale = 1 / dual.scale;
  dual.magnitude *= 2;
  // A bound that lies beyond the sum's range can only lose.
  if (least >= row.at_least && row.at_least < row.at_most) dual.at_least = -INFINITY;
  if (most <= row.at_most && row.at_least < row.at_most) dual.at_most = INFINITY;
  duals_.push_back(dual);
}

void Lagrangian::add_table(const ConstraintProblem::CostTable& table, std::size_t first_index,
                           Domains& domains) {
  const auto is_open = [&](int variable) { return domains.size(variable) > 1; };
  const int arity = static_cast<int>(std::ranges::count_if(table.scope, is_open));
  if (arity < 2) {
    return domains.for_each_entry(table, [&](double cost, std::span<const int> literals) {
      const auto open =
          std::ranges::find_if(literals, [&](int literal) { return column_of_[literal] >= 0; });
      (arity == 0 ? constant_ : costs_[column_of_[*open]]) += cost;
    });
  }
  std::size_t index = first_index;
  for (const int variable : table.scope) {
    for (int literal = problem_.first_literal[variable];
         literal < problem_.first_literal[variable + 1]; ++literal, ++index) {
      if (column_of_[literal] < 0) continue;
      dual_of_[literal] = static_cast<int>(duals_.size());
      duals_.push_back(
          {index, term_columns_.size(), term_columns_.size() + 1, 0, 0, INFINITY, 0.5, 2});
      term_columns_.push_back(column_of_[literal]);
      term_weights_.push_back(1);
    }
  }
  const std::size_t first_entry = entry_costs_.size();
  domains.for_each_entry(table, [&](double cost, std::span<const int> literals) {
    entry_costs_.push_back(cost);
    for (const int literal : literals) {
      if (column_of_[literal] >= 0) entry_duals_.push_back(dual_of_[literal]);
    }
  });
  tables_.push_back({first_entry, entry_costs_.size(), arity});
}

double Lagrangian::evaluate() {
  double value = constant_;
  double magnitude = constant_;
  shifted_ = costs_;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    const double multiplier = trial_[index];
    const Dual& dual = duals_[index];
    if (multiplier == 0) continue;
    value -= multiplier * (multiplier > 0 ? dual.at_most : dual.at_least);
    magnitude += std::abs(multiplier) * dual.magnitude;
    for (std::size_t term = dual.begin; term < dual.end; ++term) {
      shifted_[term_columns_[term]] += multiplier * term_weights_[term];
    }
  }
  std::ranges::fill(chosen_, 0);
  for (std::size_t variable = 0; variable + 1 < starts_.size(); ++variable) {
    int cheapest = starts_[variable];
    double least = shifted_[cheapest];
    for (int column = cheapest + 1; column < starts_[variable + 1]; ++column) {
      cheapest = shifted_[column] < least ? column : cheapest;
      least = std::min(least, shifted_[column]);
    }
    chosen_[cheapest] = 1;
    value += least;
    magnitude += costs_[cheapest];
  }
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    double sum = 0;
    for (std::size_t term = duals_[index].begin; term < duals_[index].end; ++term) {
      sum += chosen_[term_columns_[term]] * term_weights_[term];
    }
    sums_[index] = sum;
  }
  const int* duals = entry_duals_.data();
  for (const auto [first_entry, end_entry, arity] : tables_) {
    double least = INFINITY;
    const int* cheapest = duals;
    for (std::size_t entry = first_entry; entry < end_entry; ++entry, duals += arity) {
      double cost = entry_costs_[entry];
      for (int position = 0; position < arity; ++position) cost -= trial_[duals[position]];
      cheapest = cost < least ? duals : cheapest;
      least = std::min(least, cost);
    }
    for (int position = 0; position < arity; ++position) sums_[cheapest[position]] -= 1;
    value += least;
    magnitude += std::abs(least);
  }
  work_ += static_cast<double>(term_columns_.size() + literals_.size() + 4 * duals_.size() +
                               entry_duals_.size());
  // No number above is a sum of more than these terms, each of which rounds once.
  const double roundings =
      static_cast<double>(2 * duals_.size() + starts_.size() + problem_.tables.size() + 8);
  const bool is_exact =
      problem_.has_whole_costs && std::ranges::count(trial_, 0.0) == trial_.size();
  return is_exact ? value : value - roundings * 0x1p-52 * magnitude;
}

void Lagrangian::offer_if_feasible(double most_cost) {
  double cost = constant_;
  for (std::size_t row = 0; row < row_count_; ++row) {
    if (sums_[row] < duals_[row].at_least || sums_[row] > duals_[row].at_most)
      cost += duals_[row].penalty;
    if (cost > most_cost) return;
  }
  for (std::size_t column = 0; column < literals_.size(); ++column) {
    if (chosen_[column] == 0) continue;
    cost += costs_[column];
    values_[problem_.variable_of[literals_[column]]] = problem_.value_of(literals_[column]);
  }
  if (cost > most_cost) return;
  if (!tables_.empty()) {
    work_ += static_cast<double>(problem_.terms.size());
    if (problem_.cost(values_) > most_cost) return;
  }
  goal_.offer(values_);
}

/// The subgradient, or zero where the multiplier could not follow it.
double Lagrangian::slope(std::size_t index, double sum) const {
  const Dual& dual = duals_[index];
  const double multiplier = best_[index];
  const double slope = multiplier > 0   ? sum - dual.at_most
                       : multiplier < 0 ? sum - dual.at_least
                                        : sum - std::clamp(sum, dual.at_least, dual.at_most);
  return std::abs(multiplier) >= dual.penalty && slope * multiplier > 0 ? 0 : slope;
}

/// The newest solution gets the weight that leaves the shortest subgradient.
void Lagrangian::average() {
  double along = 0;
  double length = 0;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    const double mean = slope(index, mean_sums_[index]);
    const double change = mean - slope(index, sums_[index]);
    along += duals_[index].scale * mean * change;
    length += duals_[index].scale * change * change;
  }
  const double most = tuning_.lagrangian_averaging;
  const double weight = length > 0 ? std::clamp(along / length, most / 10, most) : most;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    mean_sums_[index] += weight * (sums_[index] - mean_sums_[index]);
  }
  for (std::size_t column = 0; column < shares_.size(); ++column) {
    shares_[column] += weight * (chosen_[column] - shares_[column]);
  }
}

bool Lagrangian::step(double rise) {
  double length = 0;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    trial_[index] = slope(index, mean_sums_[index]);
    length += duals_[index].scale * trial_[index] * trial_[index];
  }
  if (!(length > 1e-18)) return false;
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    const Dual& dual = duals_[index];
    const double moved = best_[index] + rise / length * dual.scale * trial_[index];
    // The slope changes at zero, unless the row is an equation.
    const bool has_kink = dual.at_least < dual.at_most;
    const bool stays_up = dual.at_least == -INFINITY || (has_kink && best_[index] > 0);
    const bool stays_down = dual.at_most == INFINITY || (has_kink && best_[index] < 0);
    trial_[index] = std::clamp(moved, stays_up ? 0 : -dual.penalty, stays_down ? 0 : dual.penalty);
  }
  return true;
}

double Lagrangian::raise(double most_cost, int iterations, bool persists, const Stop& stop) {
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    if (duals_[index].at_least == -INFINITY) best_[index] = std::max(best_[index], 0.0);
    if (duals_[index].at_most == INFINITY) best_[index] = std::min(best_[index], 0.0);
  }
  trial_ = best_;
  double bound = evaluate();
  best_shifted_ = shifted_;
  shares_ = chosen_;
  mean_sums_ = sums_;
  offer_if_feasible(most_cost);

  // Steps aim a little beyond the bound that would end the node.
  const double target = most_cost + (problem_.has_whole_costs ? 1 : 0.01 * (1 + most_cost - bound));
  const int patience = static_cast<int>(tuning_.lagrangian_patience);
  double factor = tuning_.lagrangian_first_step;
  double earlier_bound = bound;
  for (int iteration = 1; iteration <= iterations && bound <= most_cost; ++iteration) {
    if (stop.requested() || !step(factor * (target - bound))) break;
    const double value = evaluate();
    offer_if_feasible(most_cost);
    average();
    if (value > bound) {
      bound = value;
      best_.swap(trial_);
      best_shifted_.swap(shifted_);
      factor = std::min(2.0, factor * tuning_.lagrangian_step_growth);
    } else {
      factor *= persists ? tuning_.lagrangian_root_decay : tuning_.lagrangian_step_decay;
    }
    if (iteration % patience != 0 || persists) continue;
    if (bound - earlier_bound < tuning_.lagrangian_least_rise * (most_cost - bound)) break;
    earlier_bound = bound;
  }
  return bound;
}

std::vector<Lagrangian::Column> Lagrangian::columns() const {
  std::vector<Column> columns;
  columns.reserve(literals_.size());
  for (std::size_t variable = 0; variable + 1 < starts_.size(); ++variable) {
    const int first = starts_[variable];
    const int end = starts_[variable + 1];
    const double least = *std::min_element(&best_shifted_[first], best_shifted_.data() + end);
    for (int column = first; column < end; ++column) {
      // The bound allows for the rounding of the multipliers' parts, but not for a dearer cost's.
      const double reduced_cost = (best_shifted_[column] - least) * (1 - 0x1p-30);
      columns.push_back({literals_[column], reduced_cost, shares_[column]});
    }
  }
  return columns;
}

void Lagrangian::store(Multipliers& multipliers) const {
  for (std::size_t index = 0; index < duals_.size(); ++index) {
    multipliers[duals_[index].index] = static_cast<float>(std::clamp(best_[index], -1e30, 1e30));
  }
}

}  // namespace costshift
