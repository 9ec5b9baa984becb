#pragma once

#include <optional>

#include "checkpoint/checkpoint.h"
#include "graph/order/order_search.h"
#include "solver/incumbent_view.h"
#include "solver/run.h"

namespace costshift {

/// The problem that the rounds work on. It loses the values that cannot lead to an improvement, and
/// whatever their loss makes easy to eliminate. Every step throws Interrupted. A copy goes its own
/// way.
class ShrinkingProblem {
 public:
  /// `base` leads to the model, and `incumbent` is its view.
  ShrinkingProblem(Run& run, const Reduced& base, IncumbentView incumbent);

  ProblemProgress saved() const;
  /// What `saved` was of. This one must still be the base problem.
  ShrinkingProblem resumed(const ProblemProgress& saved) const;

  /// Costs may be shifted between its tables.
  Problem& problem() { return problem_; }
  const Problem& problem() const { return problem_; }
  /// For the problem as it is now.
  const IncumbentView& incumbent() const { return incumbent_; }
  const Postsolve& to_model() const { return to_model_; }

  /// The best order so far, which shrinks with the problem.
  const std::optional<Order>& order() const { return order_; }
  void set_order(Order order);
  /// Sets the user's order, or else searches for one.
  void choose_order();

  /// Removes the values that `tables` rule out, and tells whether the problem is markedly smaller.
  /// The tables are a form of the problem, to which `postsolve` leads by renumbering alone.
  bool prune(const TableSet& tables, const Postsolve& postsolve);
  /// Makes impossible the entries that cannot lead to an improvement.
  void harden();
  /// Eliminates a large group of twins, if that takes no more than `entries`.
  bool try_to_merge_twins(double entries);

 private:
  void advance(Reduced smaller);

  Run* run_;
  Problem problem_;
  Postsolve to_model_;
  IncumbentView incumbent_;
  std::optional<Order> order_;
};

}  // namespace costshift
