#pragma once

// A model as linear constraints over its literals. Clauses, all-different and the others keep the
// size of their descriptions here, and so do tables that only rule out a few tuples.

#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "costshift/model.h"
#include "platform/stop.h"

namespace costshift {

/// Minimise the costs of the literals that hold, of the tables and of the soft rows that are
/// broken. No cost is negative, and an infinite one forbids. Literals are numbered by variable and
/// value.
struct ConstraintProblem {
  struct Term {
    int literal;
    /// A whole number.
    double weight;
  };
  /// Bounds on the sum of the weights whose literals hold. Its terms are sorted by literal.
  struct Row {
    std::size_t begin, end;
    double at_least, at_most;
    /// What breaking it costs. A soft row is a clause or a nogood, so it is broken by 1 at most.
    double penalty = INFINITY;
    /// Rows of one table exclude each other, and have the same penalty.
    bool is_of_previous_table = false;

    bool is_hard() const { return penalty == INFINITY; }
    double violation(double sum) const {
      return sum < at_least ? at_least - sum : sum > at_most ? sum - at_most : 0;
    }
  };
  struct CostTable {
    std::vector<int> scope;
    std::shared_ptr<const std::vector<double>> costs;
  };

  /// For each variable its first literal, and then the number of literals.
  std::vector<int> first_literal{0};
  std::vector<int> variable_of;
  std::vector<double> costs;
  std::vector<Term> terms;
  std::vector<Row> rows;
  std::vector<CostTable> tables;
  /// The variables of each all-different that uses every value. It has its rows too.
  std::vector<std::vector<int>> permutations;
  /// The model's score for an assignment of cost 0.
  double top_score = 0;
  /// Whether every cost is a whole number.
  bool has_whole_costs = false;
  /// Whether renaming the values, in all variables alike, changes no cost.
  bool has_interchangeable_values = false;

  int variable_count() const { return static_cast<int>(first_literal.size()) - 1; }
  int literal_count() const { return first_literal.back(); }
  int domain(int variable) const { return first_literal[variable + 1] - first_literal[variable]; }
  int value_of(int literal) const { return literal - first_literal[variable_of[literal]]; }
  std::span<const Term> terms_of(const Row& row) const {
    return {terms.data() + row.begin, terms.data() + row.end};
  }
  /// Whether the row only says that two literals of different variables do not both hold.
  bool is_conflict(const Row& row) const;

  void add_variable(int domain);
  /// Makes a row of the terms that were appended since the last one.
  void end_row(double at_least, double at_most, double penalty = INFINITY);

  double cost(const Assignment& assignment) const;
  /// No possible assignment costs more.
  double highest_cost() const;
  /// Of a literal or a row; infinite if there is none.
  double least_positive_cost() const;
  /// Terms, literals and entries: what one pass over the problem reads.
  double size() const;
};

struct ConstraintLimits {
  double most_size = INFINITY;
  /// Of the factors over several variables, in a model without constraints.
  double most_share_of_tables = 1;
};

/// The model under the evidence, or nothing if it exceeds a limit. The first variables are the
/// model's visible ones. Throws Interrupted.
std::optional<ConstraintProblem> to_constraint_problem(const Model& model, const Evidence& evidence,
                                                       const ConstraintLimits& limits,
                                                       const Stop& stop);

}  // namespace costshift
