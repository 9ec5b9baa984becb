#include "graph/constraints/linear_form.h"

#include <algorithm>
#include <utility>

namespace costshift {
namespace {

Linear tidied(Linear linear) {
  std::ranges::sort(linear.terms, {}, [](const Linear::Term& term) {
    return std::pair(term.literal.variable, term.literal.value);
  });
  std::vector<Linear::Term> merged;
  for (const Linear::Term& term : linear.terms) {
    if (!merged.empty() && merged.back().literal == term.literal) {
      merged.back().weight += term.weight;
    } else {
      merged.push_back(term);
    }
  }
  std::erase_if(merged, [](const Linear::Term& term) { return term.weight == 0; });
  linear.terms = std::move(merged);
  return linear;
}

/// The number of the variables that take the value, with no bounds yet.
Linear count_of(std::span<const int> variables, int value, std::span<const int> domains) {
  Linear count;
  for (const int variable : variables) {
    if (value < domains[variable]) count.terms.push_back({{variable, value}});
  }
  return tidied(std::move(count));
}

std::vector<Linear> rows_of(const Linear& linear, std::span<const int>) {
  return {tidied(linear)};
}

std::vector<Linear> rows_of(const AllDifferent& rule, std::span<const int> domains) {
  int values = 0;
  for (const int variable : rule.variables) values = std::max(values, domains[variable]);
  const bool is_permutation = rule.excepted_values.empty() && values == rule.variables.size();
  std::vector<Linear> rows(values, {{}, is_permutation ? std::optional(1) : std::nullopt, 1});
  std::vector<int> variables = rule.variables;
  std::ranges::sort(variables);
  for (const int variable : variables) {
    for (int value = 0; value < domains[variable]; ++value)
      rows[value].terms.push_back({{variable, value}});
  }
  for (const int value : rule.excepted_values) {
    if (value < values) rows[value].terms.clear();
  }
  std::erase_if(rows, [](const Linear& row) { return row.terms.empty(); });
  return rows;
}

std::vector<Linear> rows_of(const Cardinality& rule, std::span<const int> domains) {
  std::vector<Linear> rows;
  for (const Cardinality::Count& count : rule.counts) {
    Linear& row = rows.emplace_back(count_of(rule.variables, count.value, domains));
    row.at_least = count.at_least;
    row.at_most = count.at_most;
  }
  return rows;
}

}  // namespace

std::vector<Linear> linear_form(const Constraint& constraint, std::span<const int> domains) {
  return std::visit([&](const auto& rule) { return rows_of(rule, domains); }, constraint.rule);
}

double linear_size(const Constraint& constraint, std::span<const int> domains) {
  if (const auto* linear = std::get_if<Linear>(&constraint.rule)) return 1.0 + linear->terms.size();
  if (const auto* cardinality = std::get_if<Cardinality>(&constraint.rule)) {
    return (1.0 + cardinality->variables.size()) * cardinality->counts.size();
  }
  double terms = 0;
  int rows = 0;
  for (const int variable : std::get<AllDifferent>(constraint.rule).variables) {
    terms += domains[variable];
    rows = std::max(rows, domains[variable]);
  }
  return terms + rows;
}

}  // namespace costshift
