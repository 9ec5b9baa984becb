#pragma once

#include "search/and_or/ida_star.h"
#include "solver/steps.h"

namespace costshift {

/// The search under one heuristic, as a step of a run.
class Proof {
 public:
  /// `memory` is for the search alone. All arguments must outlive the proof.
  Proof(Run& run, const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
        const IncumbentView& incumbent, double memory);
  ~Proof();

  /// One pass of `IdaStar`. Throws Interrupted.
  void pass(double node_budget = kInfiniteError);
  /// Whether the run needs no more search.
  bool is_finished() const;

  double nodes_of_next_pass() const { return passes_.nodes_of_next_pass(cutoff()); }
  double nodes_to_finish() const { return passes_.nodes_to_finish(cutoff()); }
  double gap() const { return passes_.bound() - cutoff(); }
  double nodes() const { return search_.statistics().nodes; }

  /// Once finished, fills the run's solutions up to `Options::solutions`. The problem must have
  /// lost no assignment on its way from the model.
  void list_runners_up(const Postsolve& to_model);

 private:
  double cutoff() const;

  Run& run_;
  const IncumbentView& incumbent_;
  double list_memory_;
  Aobb search_;
  IdaStar passes_;
  std::optional<Assignment> optimum_;
};

}  // namespace costshift
