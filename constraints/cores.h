#pragma once

// Core-guided search by OLL (Andres and others, 2012; Morgado and others, 2014). The SAT solver is
// asked for an assignment that pays for nothing. Each set of costs of which one must be paid, a
// core, raises the bound, and from then on the first of them is free. That bounds a colouring, say,
// whose relaxation is always zero.

#include <map>
#include <span>
#include <vector>

#include "constraints/goal.h"
#include "constraints/problem.h"
#include "search/sat/zeros.h"

namespace costshift {

class CoreSearch {
 public:
  /// Roughly, before it has learnt anything.
  static double bytes(const ConstraintProblem& problem);
  /// In ascending order, without zero and infinity; at most `most` + 1 of them.
  static std::vector<double> distinct_costs(const ConstraintProblem& problem, std::size_t most);

  /// It leaves out the tables, and rows that do more than count, which only weakens its bound. No
  /// core counts beyond `most_paid`. Throws Interrupted.
  CoreSearch(const ConstraintProblem& problem, int most_paid, const SatTuning& tuning, Goal goal,
             const Stop& stop);

  /// Returns whether it has more to do.
  bool run(double work, const Stop& stop);
  /// No assignment costs less.
  double bound() const { return bound_; }
  double learnt_bytes() const { return zeros_.learnt_bytes(); }

 private:
  Literal literal_of(int number) const {
    return {problem_.variable_of[number], problem_.value_of(number)};
  }
  /// A Boolean that costs this much where it is true.
  Literal add_cost(double cost);
  void add_row(const ConstraintProblem::Row& row, std::span<const Literal> excuse);
  /// A totaliser (Bailleux and Boufkhad, 2003): output k holds if more than k of the inputs do.
  std::vector<Literal> count(std::span<const Literal> inputs, std::size_t most_outputs);
  void break_value_symmetry();
  void relax(const Evidence& core);

  const ConstraintProblem& problem_;
  const int most_paid_;
  const Goal goal_;
  Zeros zeros_;
  /// By Boolean.
  std::map<int, double> costs_;
  double bound_ = 0;
};

}  // namespace costshift
