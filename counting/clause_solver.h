#pragma once

// Unit propagation and clause learning under a stack of assumptions. A counter asks, at every node,
// whether one component has a solution. A general SAT solver would assume the whole path again and
// assign every variable, and does not show what it has propagated.

#include <cstdint>
#include <span>
#include <vector>

#include "counting/formula.h"
#include "counting/tuning.h"

namespace costshift::counting {

class ClauseSolver {
 public:
  enum class Answer { kPossible, kImpossible, kUnknown };

  /// Of the formula's hard clauses, with `spare` more Booleans after its own.
  ClauseSolver(const Formula& formula, const CountingTuning& tuning, int spare = 0);

  /// Only while nothing is assumed.
  void add(std::vector<Lit> literals);

  bool holds(Lit literal) const { return values_[literal] > 0; }
  bool is_assigned(int variable) const { return values_[positive(variable)] != 0; }
  /// The number of assumptions.
  int level() const { return static_cast<int>(level_starts_.size()); }
  /// What holds under the first so many of them.
  std::span<const Lit> trail(int level) const;

  /// Adds a level, and returns false if propagation refutes it. Nothing but `backtrack` may follow
  /// that. The literal may be `kTrue`.
  bool assume(Lit literal);
  void backtrack(int level);

  /// Seeks values of these variables under the assumptions, until `work()` is this. The answer says
  /// nothing of clauses that hold other unassigned variables. More literals may hold afterwards.
  /// Nothing but `backtrack` may follow `kImpossible`.
  Answer solve(std::span<const int> variables, double until_work);
  /// The variable's literal in the last solution that was found for it.
  Lit in_solution(int variable) const { return solution_[variable]; }
  void restore_solution(std::span<const Lit> literals) {
    for (const Lit literal : literals) solution_[variable_of(literal)] = literal;
  }
  /// The next search tries this literal first.
  void prefer(Lit literal) { phases_[variable_of(literal)] = literal; }

  /// How many recent conflicts the variable was in.
  double activity(int variable) const { return activities_[variable] / bump_; }
  double work() const { return work_; }

  static double bytes(const Formula& formula, const CountingTuning& tuning);

 private:
  /// A clause's place in `arena_`; or, below zero, the other literal of a clause of two.
  using Reason = int;
  static constexpr Reason kNoReason = 0;
  static Reason reason_from(Lit other) { return -1 - other; }
  /// In `arena_`, before the literals. The glue is the number of levels that a learnt clause was
  /// over, and zero for any other.
  enum Header { kSize, kGlue, kHeaderSize };
  struct Watch {
    Reason clause;
    /// If it holds, the clause need not be read.
    Lit blocker;
  };

  std::span<Lit> literals_of(Reason clause) {
    return {&arena_[clause + kHeaderSize], static_cast<std::size_t>(arena_[clause + kSize])};
  }
  Reason store(std::span<const Lit> literals, int glue);
  void watch(Reason clause);
  void assign(Lit literal, Reason reason);
  bool propagate();
  bool propagate_long_clauses(Lit falsified);
  int analyse_conflict();
  bool is_redundant(Lit literal);
  void bump(int variable);
  Reason learn();
  void drop_learnt_clauses();
  void sort_queue(std::span<const int> variables);

  const double most_learnt_;
  std::vector<int> arena_;
  std::vector<std::vector<Watch>> watches_;
  /// By literal: those that a clause of two forces when it is false.
  std::vector<std::vector<Lit>> forced_;
  /// Learnt clauses of one literal. They were found under assumptions, so each level asserts them.
  std::vector<Lit> units_;
  double learnt_literals_ = 0;
  bool is_refuted_ = false;

  /// By literal: 1 if it holds, -1 if its negation does.
  std::vector<std::int8_t> values_;
  std::vector<int> levels_;
  std::vector<Reason> reasons_;
  std::vector<Lit> trail_;
  std::vector<std::size_t> level_starts_;
  std::size_t propagated_ = 0;

  std::vector<Lit> conflict_, learnt_, marked_;
  std::vector<std::int8_t> is_marked_;
  /// Variables are decided from its end, where those of each conflict are added.
  std::vector<int> queue_;
  std::vector<std::uint64_t> bumped_at_;
  std::uint64_t bumps_ = 0;
  std::vector<Lit> phases_, solution_;
  std::vector<double> activities_;
  double bump_ = 1;
  double work_ = 0;
};

}  // namespace costshift::counting
