#pragma once

#include "search/deepening.h"
#include "solver/steps.h"

namespace costshift {

/// The search under one guide, as a step of a run.
class Proof {
 public:
  /// `memory` is for the search alone. All arguments must outlive the proof.
  Proof(Run& run, const Guide& guide, const PseudoTree& tree, const Findings& findings,
        double memory);
  ~Proof();

  /// One pass of `Deepening`. Throws Interrupted.
  void pass(double node_budget = kInfiniteRegret);
  /// Whether the run needs no more search.
  bool is_finished() const;

  double nodes_of_next_pass() const { return deepening_.nodes_of_next_pass(wanted()); }
  double nodes_to_finish() const { return deepening_.nodes_to_finish(wanted()); }
  double gap() const { return deepening_.bound() - wanted(); }
  double nodes() const { return search_.statistics().nodes; }

  /// Once finished, fills the run's solutions up to `Options::solutions`. The problem must have
  /// lost no assignment on its way from the model.
  void list_runners_up(const Lifting& to_model);

 private:
  double wanted() const;

  Run& run_;
  const Findings& findings_;
  double list_memory_;
  Search search_;
  Deepening deepening_;
  std::optional<Assignment> optimum_;
};

}  // namespace costshift
