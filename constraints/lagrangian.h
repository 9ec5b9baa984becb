#pragma once

// The Lagrangian relaxation of a constraint problem. A multiplier shifts cost from each row to its
// literals, and from each table to each of its values; every variable then takes its cheapest
// value. Any multipliers give a lower bound. The volume algorithm (Barahona and Anbil, 2000) raises
// it by subgradient steps, and averages the solutions into an estimate of the linear relaxation's.

#include <span>
#include <vector>

#include "constraints/domains.h"
#include "constraints/goal.h"
#include "constraints/tuning.h"
#include "platform/stop.h"

namespace costshift {

class Lagrangian {
 public:
  /// One for each row, and then one for each value of each table.
  using Multipliers = std::vector<float>;
  /// A value of a variable that has several left.
  struct Column {
    int literal;
    /// By how much taking it raises the bound.
    double reduced_cost;
    /// Its share in the averaged solutions.
    double share;
  };

  static std::size_t multiplier_count(const ConstraintProblem& problem);

  Lagrangian(const ConstraintProblem& problem, const ConstraintTuning& tuning, const Goal& goal)
      : problem_(problem), tuning_(tuning), goal_(goal) {}

  /// Takes the part of the problem that the domains, which are propagated, leave open.
  void restrict_to(Domains& domains, const Multipliers& start);
  /// Returns a lower bound on the costs within the domains, less an allowance for rounding. It ends
  /// once that exceeds `most_cost`, and unless it `persists`, once it is not expected to.
  double raise(double most_cost, int iterations, bool persists, const Stop& stop);

  /// These two are for the best multipliers so far.
  std::vector<Column> columns() const;
  void store(Multipliers& multipliers) const;

  /// Terms and entries read so far.
  double work() const { return work_; }

 private:
  /// A row, or the agreement of a table with a variable on one value, which has no terms here.
  struct Dual {
    std::size_t index, begin, end;
    double at_least, at_most;
    double penalty;
    /// One over the sum of its squared weights: a step along it is scaled by that.
    double scale;
    /// The sum of its absolute weights and bound.
    double magnitude;
  };
  struct OpenTable {
    std::size_t first_entry, end_entry;
    int arity;
  };

  void add_row(std::size_t index, Domains& domains);
  void add_table(const ConstraintProblem::CostTable& table, std::size_t first_index,
                 Domains& domains);
  /// Solves the relaxation under the trial multipliers, and returns its value.
  double evaluate();
  void offer_if_feasible(double most_cost);
  double slope(std::size_t index, double sum) const;
  void average();
  /// Returns false if the averaged solution shows no direction.
  bool step(double rise);

  const ConstraintProblem& problem_;
  const ConstraintTuning& tuning_;
  const Goal& goal_;

  /// The values of the fixed variables, and the last choice of the others.
  Assignment values_;
  double constant_ = 0;
  /// Minus one for a literal that is decided.
  std::vector<int> column_of_;
  /// By column. `starts_` has the first column of each open variable, and the end.
  std::vector<int> literals_, starts_;
  std::vector<double> costs_, shifted_, best_shifted_, chosen_, shares_;
  /// Rows first.
  std::vector<Dual> duals_;
  std::size_t row_count_ = 0;
  std::vector<int> term_columns_;
  std::vector<double> term_weights_;
  std::vector<double> best_, trial_, sums_, mean_sums_;
  std::vector<OpenTable> tables_;
  std::vector<double> entry_costs_;
  /// For each entry, the dual of each of its open values.
  std::vector<int> entry_duals_;
  /// By literal, while a table is added.
  std::vector<int> dual_of_;
  double work_ = 0;
};

}  // namespace costshift
