#pragma once

// An assignment of a constraint problem, with a weight on each constraint, and what every change of
// one variable would do. A constraint is a row, or after the rows a table's impossible entries.

#include <span>
#include <vector>

#include "constraints/problem.h"

namespace costshift {

/// Numbers below a limit, with insertion and removal in constant time.
class SparseSet {
 public:
  explicit SparseSet(std::size_t limit) : places_(limit, -1) {}

  std::span<const int> members() const { return members_; }
  bool contains(int member) const { return places_[member] >= 0; }
  void insert(int member) {
    places_[member] = static_cast<int>(members_.size());
    members_.push_back(member);
  }
  void erase(int member) {
    members_[places_[member]] = members_.back();
    places_[members_.back()] = places_[member];
    members_.pop_back();
    places_[member] = -1;
  }

 private:
  std::vector<int> members_, places_;
};

class WeightedState {
 public:
  /// Where each literal occurs. The states of several threads share it.
  struct Index {
    struct Conflict {
      int other, row;
    };
    struct Occurrence {
      int row;
      double weight;
    };

    static double bytes(const ConstraintProblem& problem) {
      return 150 * problem.literal_count() + 60 * problem.size();
    }

    explicit Index(ConstraintProblem source);
    bool is_kept_by_swaps(const ConstraintProblem::Row& row) const;

    /// A value that a permutation's variable may not take is a row here, as swaps may pass it.
    ConstraintProblem problem;
    /// By literal. Rows of two literals are most of many problems, and so have a shorter way.
    std::vector<std::vector<Conflict>> conflicts;
    std::vector<std::vector<Occurrence>> occurrences;
    /// By variable.
    std::vector<std::vector<int>> tables;
    /// The first literal of its permutation's first variable, or -1. Those share no variable.
    std::vector<int> permutation;
    /// By constraint: its first weight, which is also its increment.
    std::vector<double> units;
    /// By row: the most that one variable can change its sum.
    std::vector<double> reaches;
    bool has_unequal_penalties = false;
  };

  /// `literals` has one for each variable.
  WeightedState(const Index& index, std::vector<int> literals);

  int literal(int variable) const { return literals_[variable]; }
  Assignment assignment() const;
  /// The variable that has this value in the permutation of another.
  int holder(int variable, int value) const {
    return holders_[index_.permutation[variable] + value];
  }
  double sum(int row) const { return sums_[row]; }
  std::span<const int> broken() const { return broken_.members(); }
  /// The variables whose values cost something, or are in a table.
  std::span<const int> costly() const { return costly_.members(); }
  bool is_feasible() const { return broken_hard_ == 0; }
  /// Of the literals and tables, and of the soft rows.
  double cost() const { return cost_; }
  double penalties() const { return penalties_; }

  /// How the weighted violations, and the cost, would change if the literal held.
  double loss_of(int literal) const { return losses_[literal] - losses_[replaced(literal)]; }
  double cost_of(int literal) const { return costs_[literal] - costs_[replaced(literal)]; }

  void move(int literal);
  void raise_broken_weights();
  double mean_weight() const { return 1 + raises_ / static_cast<double>(weights_.size() + 1); }
  /// Each weight keeps this share of what it has gained. Every sum is then added up afresh.
  void lower_weights(double kept);

  double work() const { return work_; }

 private:
  int replaced(int literal) const { return literals_[problem_.variable_of[literal]]; }
  bool holds(int literal) const { return replaced(literal) == literal; }
  void recompute();
  void set_broken(int constraint, bool is_broken);
  /// These two add a constraint's part in the losses, under this weight.
  void spread_row(int index, double weight);
  /// And its part in the costs, times `sign`, for all its variables but one.
  void spread_table(int index, double weight, double sign, int except);
  std::size_t entry_of(const ConstraintProblem::CostTable& table) const;
  /// Adds or takes back all that a table contributes.
  void account_for(int table, double sign, int except);
  void note_value(int variable);

  const Index& index_;
  const ConstraintProblem& problem_;
  std::vector<int> literals_, holders_;
  std::vector<double> weights_, sums_;
  /// By literal. Only the differences within a variable mean anything.
  std::vector<double> losses_, costs_;
  SparseSet broken_, costly_;
  int broken_hard_ = 0;
  double cost_ = 0, penalties_ = 0, raises_ = 0;
  double work_ = 0;
};

}  // namespace costshift
