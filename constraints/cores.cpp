#include "constraints/cores.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace costshift {
namespace {

std::vector<int> domains_of(const ConstraintProblem& problem) {
  std::vector<int> domains(problem.variable_count());
  for (int variable = 0; variable < domains.size(); ++variable)
    domains[variable] = problem.domain(variable);
  return domains;
}

}  // namespace

double CoreSearch::bytes(const ConstraintProblem& problem) {
  return 1000.0 * problem.literal_count() + 200.0 * problem.rows.size() +
         400.0 * problem.terms.size();
}

std::vector<double> CoreSearch::distinct_costs(const ConstraintProblem& problem, std::size_t most) {
  std::set<double> costs;
  const auto add = [&](double cost) {
    if (cost > 0 && cost < INFINITY && costs.size() <= most) costs.insert(cost);
  };
  std::ranges::for_each(problem.costs, add);
  std::ranges::for_each(problem.rows, add, &ConstraintProblem::Row::penalty);
  return {costs.begin(), costs.end()};
}

CoreSearch::CoreSearch(const ConstraintProblem& problem, int most_paid, const SatTuning& tuning,
                       Goal goal, const Stop& stop)
    : problem_(problem),
      most_paid_(most_paid),
      goal_(std::move(goal)),
      zeros_(domains_of(problem), false, tuning) {
  std::vector<Literal> excuse;
  for (int number = 0; number < problem.literal_count(); ++number) {
    if (problem.costs[number] == 0) continue;
    excuse.clear();
    if (problem.costs[number] < INFINITY) excuse.push_back(add_cost(problem.costs[number]));
    zeros_.add_implication({{literal_of(number)}}, excuse);
  }
  for (const ConstraintProblem::Row& row : problem.rows) {
    stop.throw_if_requested();
    if (!row.is_of_previous_table) {
      excuse.clear();
      if (!row.is_hard()) excuse.push_back(add_cost(row.penalty));
    }
    add_row(row, excuse);
  }
  if (problem.has_interchangeable_values) break_value_symmetry();
}

Literal CoreSearch::add_cost(double cost) {
  const int boolean = zeros_.add_boolean();
  costs_[boolean] = cost;
  return {boolean, 1};
}

void CoreSearch::add_row(const ConstraintProblem::Row& row, std::span<const Literal> excuse) {
  // A totaliser has about this many clauses for each of its inputs.
  constexpr double kMostCounted = 4;
  std::vector<Literal> literals;
  for (const auto [number, weight] : problem_.terms_of(row)) {
    if (weight != 1) return;
    literals.push_back(literal_of(number));
  }
  const auto size = static_cast<double>(literals.size());
  if (row.at_most < 0) {
    zeros_.add_implication({}, excuse);
  } else if (row.at_most == size - 1) {
    zeros_.add_implication(literals, excuse);
  } else if (row.at_most < std::min(size, kMostCounted)) {
    zeros_.add_implication({{count(literals, static_cast<std::size_t>(row.at_most) + 1).back()}},
                           excuse);
  }
  if (row.at_least > 0) {
    literals.insert(literals.end(), excuse.begin(), excuse.end());
    zeros_.add_implication({}, literals);
  }
}

std::vector<Literal> CoreSearch::count(std::span<const Literal> inputs, std::size_t most_outputs) {
  if (inputs.size() == 1) return {inputs[0]};
  const std::vector<Literal> left = count(inputs.first(inputs.size() / 2), most_outputs);
  const std::vector<Literal> right = count(inputs.subspan(inputs.size() / 2), most_outputs);
  std::vector<Literal> outputs(std::min(inputs.size(), most_outputs));
  for (Literal& output : outputs) output = {zeros_.add_boolean(), 1};
  for (std::size_t from_left = 0; from_left <= left.size(); ++from_left) {
    for (std::size_t from_right = from_left == 0 ? 1 : 0;
         from_right <= right.size() && from_left + from_right <= outputs.size(); ++from_right) {
      std::vector<Literal> premises;
      if (from_left > 0) premises.push_back(left[from_left - 1]);
      if (from_right > 0) premises.push_back(right[from_right - 1]);
      zeros_.add_implication(premises, {&outputs[from_left + from_right - 1], 1});
    }
  }
  return outputs;
}

/// Value precedence (Law and Lee, 2004): in order of degree, a variable takes a value only if an
/// earlier one has the value below it. Any assignment can be renamed to obey that.
void CoreSearch::break_value_symmetry() {
  std::vector<int> degrees(problem_.variable_count());
  for (const ConstraintProblem::Term& term : problem_.terms)
    ++degrees[problem_.variable_of[term.literal]];
  std::vector<int> order(degrees.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int variable) { return degrees[variable]; });
  // For each value, a Boolean that holds only if a variable so far has it.
  std::vector<std::vector<Literal>> is_used(order.empty() ? 0 : problem_.domain(0));
  for (const int variable : order) {
    for (int value = static_cast<int>(is_used.size()) - 1; value >= 0; --value) {
      if (value > 0) zeros_.add_implication({{{variable, value}}}, is_used[value - 1]);
      const Literal now{zeros_.add_boolean(), 1};
      is_used[value].push_back({variable, value});
      zeros_.add_implication({&now, 1}, is_used[value]);
      is_used[value] = {now};
    }
  }
}

void CoreSearch::relax(const Evidence& core) {
  double least = INFINITY;
  for (const auto& [boolean, value] : core) least = std::min(least, costs_.at(boolean));
  bound_ += least;
  std::vector<Literal> paid;
  for (const auto& [boolean, value] : core) {
    paid.push_back({boolean, 1});
    if ((costs_[boolean] -= least) == 0) costs_.erase(boolean);
  }
  if (paid.size() < 2) return;
  const std::vector<Literal> outputs = count(paid, most_paid_ + 1);
  for (const Literal& output : std::span(outputs).subspan(1)) costs_[output.variable] = least;
}

bool CoreSearch::run(double work, const Stop& stop) {
  // CaDiCaL does not say how much of its limit a call has used, so the calls share it.
  for (; bound_ <= goal_.most_cost() && bound_ < INFINITY; work *= 0.8) {
    Evidence pays_nothing;
    for (const auto& [boolean, cost] : costs_)
      pays_nothing.emplace_hint(pays_nothing.end(), boolean, 0);
    const Zeros::Answer answer = zeros_.solve(pays_nothing, work, stop);
    if (answer == Zeros::Answer::kUnknown) return true;
    if (answer == Zeros::Answer::kPossible) {
      Assignment values = zeros_.assignment();
      values.resize(problem_.variable_count());
      goal_.offer(values);
      break;
    }
    relax(zeros_.blamed(pays_nothing));
  }
  return false;
}

}  // namespace costshift
