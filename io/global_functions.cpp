#include "io/global_functions.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <climits>
#include <map>
#include <set>
#include <utility>

#include "graph/constraints/properties.h"
#include "io/limits.h"
#include "io/soft_all_different.h"

namespace costshift {

void GlobalFunctions::require_known(const char* place, std::string_view type) const {
  constexpr std::array<std::string_view, 7> kTypes{"alldiff",   "salldiff",  "gcc",   "knapsack",
                                                   "knapsackp", "knapsackv", "clique"};
  if (std::ranges::count(kTypes, type) > 0) return;
  scanner_.fail(place, "the global cost function " + quote(type),
                "a table, alldiff, salldiff, gcc, knapsack, knapsackp, knapsackv or clique: other "
                "global cost functions are not supported");
}

void GlobalFunctions::read(std::string_view type, const Head& head) {
  builder_.require_distinct(head.place, head.scope);
  if (type == "alldiff") return read_all_different(head);
  if (type == "gcc") return read_cardinality(head);
  if (type == "salldiff") return read_soft_all_different(head);
  if (type == "clique") return read_clique(head);
  read_knapsack(type, head);
}

std::int64_t GlobalFunctions::read_weight(std::string_view what) {
  return scanner_.integer(what, -kLargestLinearSum, kLargestLinearSum);
}

Cost GlobalFunctions::read_penalty() {
  const Cost cost = tables_.read_cost();
  if (cost.units >= 0) return cost;
  scanner_.fail(cost.place, "a cost that rewards breaking a global cost function",
                "one that is >= 0, or <= 0 in a file that maximises");
}

int GlobalFunctions::read_value(const ScopeValues& values) {
  return static_cast<int>(scanner_.integer("a value index", 0, values.count() - 1));
}

void GlobalFunctions::warn_of_names(const Head& head, std::string_view comparison) {
  if (!warned_of_.insert(comparison).second) return;
  scanner_.context().warn(
      fmt::format("the variables of {} do not list the same states in the same order; {}",
                  head.name.empty() ? "a function" : quote(head.name), comparison));
}

ScopeValues GlobalFunctions::values_by_name(const Head& head) {
  ScopeValues values(builder_, head.scope);
  if (!values.are_indices()) {
    warn_of_names(head,
                  "alldiff and gcc compare states by name, and the indices in their parameters are "
                  "those of the first variable");
  }
  return values;
}

void GlobalFunctions::read_all_different(const Head& head) {
  const ScopeValues values = values_by_name(head);
  std::set<int> excepted;
  syntax_.key("exceptedvalues");
  syntax_.list([&] { excepted.insert(read_value(values)); });
  if (values.are_indices()) {
    builder_.add_constraint(
        {AllDifferent{head.scope, {excepted.begin(), excepted.end()}}, head.name});
  }
  for (int value = 0; !values.are_indices() && value < values.count(); ++value) {
    Linear at_most_one{values.terms(value), std::nullopt, 1};
    if (excepted.contains(value) || at_most_one.terms.size() < 2) continue;
    builder_.add_constraint({std::move(at_most_one), head.name});
  }
  read_delta_costs(head, values, [&](int value) {
    return excepted.contains(value) ? static_cast<int>(head.scope.size()) : 1;
  });
}

void GlobalFunctions::read_cardinality(const Head& head) {
  const ScopeValues values = values_by_name(head);
  const int arity = static_cast<int>(head.scope.size());
  std::map<int, Cardinality::Count> counts;
  const auto read_count = [&] {
    const char* const place = scanner_.place();
    const int value = read_value(values);
    const auto least = static_cast<int>(scanner_.integer("the least count", 0, INT_MAX));
    const auto most = static_cast<int>(scanner_.integer("the greatest count", least, INT_MAX));
    if (!counts.emplace(value, Cardinality::Count{value, least, most}).second) {
      scanner_.fail(place, fmt::format("second bounds for the value {}", value), "one pair");
    }
  };
  syntax_.key("bounds");
  syntax_.list([&] { syntax_.group(read_count); });

  Cardinality rule{head.scope, {}};
  for (const auto& [value, count] : counts) {
    rule.counts.push_back(count);
    if (values.are_indices()) continue;
    builder_.add_constraint(
        {Linear{values.terms(value), count.at_least, count.at_most}, head.name});
  }
  const bool has_demand = std::ranges::any_of(rule.counts, &Cardinality::Count::at_least);
  if (values.are_indices()) builder_.add_constraint({std::move(rule), head.name});
  if (has_demand) return read_delta_costs(head, values, nullptr);
  read_delta_costs(head, values, [&](int value) {
    return counts.contains(value) ? counts[value].at_most : arity;
  });
}

/// toulbar2's propagation moves costs into a constraint. They are paid for each use of a value that
/// falls short of its `capacity` or, if there is none, for each use. Both are sums of unary costs.
void GlobalFunctions::read_delta_costs(const Head& head, const ScopeValues& values,
                                       const std::function<int(int value)>& capacity) {
  if (!syntax_.optional_key("deltacosts")) return;
  std::map<int, Int128> deltas;
  const auto read_delta = [&] {
    const char* const place = scanner_.place();
    const int value = read_value(values);
    const Cost cost = read_penalty();
    if (cost.units > kMaxExactCost) {
      scanner_.fail(cost.place, "a delta cost too large to add exactly", "at most 2^50 units");
    }
    if (!deltas.emplace(value, cost.units).second) {
      scanner_.fail(place, fmt::format("a second delta cost for the value {}", value), "one");
    }
  };
  syntax_.list([&] { syntax_.group(read_delta); });

  std::map<int, std::vector<std::pair<int, Int128>>> costs_by_variable;
  Int128 constant = 0;
  for (const auto& [value, units] : deltas) {
    if (capacity) constant += units * capacity(value);
    scanner_.context().require(head.scope.size() * deltas.size() * 4 * sizeof(Int128));
    for (const auto& [literal, weight] : values.terms(value)) {
      costs_by_variable[literal.variable].emplace_back(literal.value, capacity ? -units : units);
    }
  }
  for (const auto& [variable, costs] : costs_by_variable) {
    const std::size_t function = tables_.add(head.place, {variable});
    tables_.begin_sparse(function);
    for (const auto& [value, units] : costs) {
      tables_.set_tuple(function, std::array{value}, {units, head.place});
    }
    tables_.end_sparse(function, {0, head.place});
  }
  tables_.add_constant({constant, head.place});
}

void GlobalFunctions::read_soft_all_different(const Head& head) {
  if (!ScopeValues(builder_, head.scope).are_indices()) {
    warn_of_names(head, "salldiff compares states by index");
  }
  syntax_.key("metric");
  const char* const place = scanner_.place();
  const std::string_view metric = unquote(scanner_.word("var, dec or decbi"));
  if (metric != "var" && metric != "dec" && metric != "decbi") {
    scanner_.fail(place, "the metric " + quote(metric), "var, dec or decbi");
  }
  syntax_.key("cost");
  scanner_.context().charge(2 * sizeof(SoftAllDifferent) + head.scope.size() * sizeof(int));
  soft_.push_back({head, metric != "var", read_penalty()});
}

void GlobalFunctions::read_knapsack(std::string_view type, const Head& head) {
  syntax_.key("capacity");
  Linear rule{{}, read_weight("the capacity")};
  std::int64_t magnitude = 0;
  const auto read_term = [&](int variable, int value) {
    const char* const place = scanner_.place();
    const std::int64_t weight = read_weight("a weight");
    magnitude += std::abs(weight);
    if (magnitude > kLargestLinearSum) {
      scanner_.fail(place, "weights too large to add exactly",
                    "magnitudes that sum to at most 2^50");
    }
    scanner_.context().require(2 * sizeof(Linear::Term) * rule.terms.size());
    if (weight == 0 || value >= builder_.domain_size(variable)) return;
    rule.terms.push_back({{variable, value}, weight});
  };
  if (type == "knapsack") {
    syntax_.key("weights");
    syntax_.group([&] {
      for (const int variable : head.scope) read_term(variable, 1);
    });
  } else if (type == "knapsackp") {
    for (const int variable : head.scope) {
      syntax_.list([&] { read_term(variable, syntax_.value(variable)); });
    }
  } else {
    const std::set<int> scope(head.scope.begin(), head.scope.end());
    const auto read_triple = [&] {
      const char* const place = scanner_.place();
      const int variable = syntax_.variable();
      if (!scope.contains(variable)) {
        scanner_.fail(place, "variable " + builder_.quoted_name(variable), "one of the scope");
      }
      read_term(variable, syntax_.value(variable));
    };
    syntax_.key("weightedvalues");
    syntax_.list([&] { syntax_.group(read_triple); });
  }
  // The files can only say "at least", so they say "at most" by negating every number.
  const auto is_negative = [](const Linear::Term& term) { return term.weight < 0; };
  if (!rule.terms.empty() && std::ranges::all_of(rule.terms, is_negative)) {
    for (Linear::Term& term : rule.terms) term.weight = -term.weight;
    rule.at_most = -rule.at_least.value_or(0);
    rule.at_least.reset();
  }
  builder_.add_constraint({std::move(rule), head.name});
}

void GlobalFunctions::read_clique(const Head& head) {
  syntax_.key("rhs");
  scanner_.integer("the right-hand side of a clique", 1, 1);
  Linear rule{{}, std::nullopt, 1};
  syntax_.key("values");
  syntax_.group([&] {
    for (const int variable : head.scope) {
      std::set<int> values;
      syntax_.list([&] { values.insert(syntax_.value(variable)); });
      for (const int value : values) rule.terms.push_back({{variable, value}});
    }
  });
  builder_.add_constraint({std::move(rule), head.name});
}

void GlobalFunctions::finish() {
  if (soft_.empty()) return;
  const Int128 forbidding = tables_.least_forbidding_cost();
  for (const auto& [head, counts_pairs, cost] : soft_) {
    if (cost.units >= forbidding) {
      builder_.add_constraint({AllDifferent{head.scope}, head.name});
    } else if (cost.units > 0) {
      (counts_pairs ? add_equal_pairs : add_repeated_values)(builder_, tables_, head.scope, cost);
    }
  }
}

}  // namespace costshift
