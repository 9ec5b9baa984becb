#pragma once

#include <optional>

#include "presolve/twins.h"
#include "presolve/value_set.h"
#include "solver/improver.h"
#include "solver/steps.h"

namespace costshift {

/// The problem that the rounds work on. It loses the values that cannot lead to an improvement, and
/// whatever their loss makes easy to eliminate. Every step throws Interrupted.
class ShrinkingProblem {
 public:
  /// `base` leads to the model. The improver works on it, and hears of all assignments.
  ShrinkingProblem(Run& run, const Reduced& base, Improver& improver);

  /// Costs may be shifted between its tables.
  Problem& problem() { return current_.problem; }
  /// For the problem as it is now; they stay valid when it shrinks.
  IncumbentView incumbent() const;
  Postsolve to_model() const;

  /// The best order so far, which shrinks with the problem.
  const std::optional<Order>& order() const { return order_; }
  void set_order(Order order);

  /// Removes the values that `tables` rule out, and tells whether the problem is markedly smaller.
  /// The tables are a form of the problem, to which `postsolve` leads by renumbering alone.
  bool prune(const TableSet& tables, const Postsolve& postsolve);
  /// Eliminates a large group of twins, if that takes no more than `entries`.
  bool try_to_merge_twins(double entries);

 private:
  void advance(Reduced smaller);

  Run& run_;
  const Reduced& base_;
  Improver& improver_;
  /// Its postsolve leads to the base.
  Reduced current_;
  std::optional<Order> order_;
  bool was_pruned_ = false;
};

/// Whether the run may lose assignments that are no better than one it keeps.
bool may_simplify(const Run& run);

}  // namespace costshift
