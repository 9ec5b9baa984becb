#include "graph/constraints/properties.h"

#include <algorithm>
#include <boost/container/small_vector.hpp>

namespace costshift {
namespace {

using TakenValues = boost::container::small_vector<int, 128>;

/// Sorting takes no time or memory in proportion to a domain, which may be huge.
TakenValues sorted_values(std::span<const int> variables, std::span<const int> assignment) {
  TakenValues values;
  for (const int variable : variables) values.push_back(assignment[variable]);
  std::sort(values.begin(), values.end());
  return values;
}

bool rule_holds(const Linear& rule, std::span<const int> assignment) {
  std::int64_t sum = 0;
  for (const auto& [literal, weight] : rule.terms) {
    sum += assignment[literal.variable] == literal.value ? weight : 0;
  }
  return sum >= rule.at_least.value_or(sum) && sum <= rule.at_most.value_or(sum);
}

bool rule_holds(const AllDifferent& rule, std::span<const int> assignment) {
  const TakenValues values = sorted_values(rule.variables, assignment);
  const auto clash = [&](int a, int b) {
    return a == b && std::ranges::count(rule.excepted_values, a) == 0;
  };
  return std::adjacent_find(values.begin(), values.end(), clash) == values.end();
}

bool rule_holds(const Cardinality& rule, std::span<const int> assignment) {
  const TakenValues values = sorted_values(rule.variables, assignment);
  return std::ranges::all_of(rule.counts, [&](const Cardinality::Count& count) {
    const auto [first, last] = std::equal_range(values.begin(), values.end(), count.value);
    return last - first >= count.at_least && last - first <= count.at_most;
  });
}

template <typename Item>
std::size_t list_bytes(const std::vector<Item>& list) {
  constexpr std::size_t kAllocationOverhead = 24;
  return list.capacity() * sizeof(Item) + kAllocationOverhead;
}

}  // namespace

std::vector<int> variables_of(const Constraint& constraint) {
  std::vector<int> variables;
  if (const auto* linear = std::get_if<Linear>(&constraint.rule)) {
    for (const Linear::Term& term : linear->terms) variables.push_back(term.literal.variable);
  } else if (const auto* different = std::get_if<AllDifferent>(&constraint.rule)) {
    variables = different->variables;
  } else {
    variables = std::get<Cardinality>(constraint.rule).variables;
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  return variables;
}

bool is_satisfied(const Constraint& constraint, std::span<const int> assignment) {
  return std::visit([&](const auto& rule) { return rule_holds(rule, assignment); },
                    constraint.rule);
}

std::string_view kind_of(const Constraint& constraint) {
  if (std::holds_alternative<AllDifferent>(constraint.rule)) return "all_different";
  if (std::holds_alternative<Cardinality>(constraint.rule)) return "cardinality";
  const auto& [terms, at_least, at_most] = std::get<Linear>(constraint.rule);
  if (std::ranges::all_of(terms, [](const Linear::Term& term) { return term.weight == 1; })) {
    if (at_least == 1 && !at_most) return "clause";
    if (at_most == 1 && !at_least) return "at_most_one";
  }
  return "linear";
}

std::size_t heap_bytes(const Constraint& constraint) {
  const std::size_t name = constraint.name.size();
  if (const auto* linear = std::get_if<Linear>(&constraint.rule)) {
    return name + list_bytes(linear->terms);
  }
  if (const auto* different = std::get_if<AllDifferent>(&constraint.rule)) {
    return name + list_bytes(different->variables) + list_bytes(different->excepted_values);
  }
  const auto& [variables, counts] = std::get<Cardinality>(constraint.rule);
  return name + list_bytes(variables) + list_bytes(counts);
}

}  // namespace costshift
