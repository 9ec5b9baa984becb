#include "io/cfn_constraints.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "graph/constraints/linear_form.h"
#include "graph/constraints/properties.h"

namespace costshift {
namespace {

std::string global_function(std::span<const int> scope, std::string_view type,
                            std::string_view parameters) {
  return fmt::format(R"({{"scope": [{}], "type": "{}", "params": {{{}}}}})", fmt::join(scope, ", "),
                     type, parameters);
}

/// That `sign` times the sum is at least the capacity.
std::string knapsack_function(const Linear& row, int sign, std::int64_t capacity) {
  if (row.terms.empty())
    return fmt::format(R"({{"scope": [], "costs": [{}]}})", capacity > 0 ? "\"inf\"" : "0");
  std::vector<std::string> triples;
  triples.reserve(row.terms.size());
  for (const auto& [literal, weight] : row.terms) {
    triples.push_back(fmt::format("[{}, {}, {}]", literal.variable, literal.value, sign * weight));
  }
  return global_function(
      variables_of({row}), "knapsackv",
      fmt::format(R"("capacity": {}, "weightedvalues": [{}])", capacity, fmt::join(triples, ", ")));
}

}  // namespace

std::vector<std::string> cfn_functions(const Constraint& constraint, std::span<const int> domains,
                                       bool has_common_states) {
  // toulbar2 has special cases for fewer variables.
  constexpr std::size_t kLeastArity = 4;
  const bool is_kept = has_common_states && variables_of(constraint).size() >= kLeastArity;
  if (const auto* rule = std::get_if<AllDifferent>(&constraint.rule); rule != nullptr && is_kept) {
    return {global_function(rule->variables, "alldiff",
                            fmt::format(R"("exceptedvalues": [{}], "deltacosts": [])",
                                        fmt::join(rule->excepted_values, ", ")))};
  }
  if (const auto* rule = std::get_if<Cardinality>(&constraint.rule); rule != nullptr && is_kept) {
    std::vector<std::string> bounds;
    bounds.reserve(rule->counts.size());
    for (const auto& [value, at_least, at_most] : rule->counts) {
      bounds.push_back(fmt::format("[{}, {}, {}]", value, at_least, at_most));
    }
    return {global_function(
        rule->variables, "gcc",
        fmt::format(R"("bounds": [{}], "deltacosts": [])", fmt::join(bounds, ", ")))};
  }
  std::vector<std::string> functions;
  for (const Linear& row : linear_form(constraint, domains)) {
    if (row.at_least) functions.push_back(knapsack_function(row, 1, *row.at_least));
    if (row.at_most) functions.push_back(knapsack_function(row, -1, -*row.at_most));
  }
  return functions;
}

}  // namespace costshift
