#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace costshift {

/// Holds where the variable has this value.
struct Literal {
  int variable = 0;
  int value = 1;

  bool operator==(const Literal&) const = default;
};

/// Bounds on the sum of the weights whose literals hold: a knapsack constraint. With weights of 1
/// it is a clause (at least 1) or an at-most-one constraint.
struct Linear {
  struct Term {
    Literal literal;
    std::int64_t weight = 1;
  };
  std::vector<Term> terms;
  std::optional<std::int64_t> at_least{};
  std::optional<std::int64_t> at_most{};
};

/// No two of the variables take the same value, unless it is an excepted one.
struct AllDifferent {
  std::vector<int> variables;
  std::vector<int> excepted_values{};
};

/// Bounds on how many of the variables take each value. A value that is not listed is free.
struct Cardinality {
  struct Count {
    int value = 0;
    int at_least = 0;
    int at_most = 0;
  };
  std::vector<int> variables;
  std::vector<Count> counts;
};

/// A rule over any number of variables. An assignment that breaks it is impossible.
struct Constraint {
  std::variant<Linear, AllDifferent, Cardinality> rule;
  /// For messages and conflicts. It may be empty.
  std::string name{};
};

}  // namespace costshift
