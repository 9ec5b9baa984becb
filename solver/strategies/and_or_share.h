#pragma once

#include <memory>

#include "graph/pseudo_tree.h"
#include "solver/stages/and_or_prover.h"
#include "solver/stages/shrinking_problem.h"
#include "solver/stages/tighten.h"

namespace costshift {

/// The last steps of a round of `auto`: a heuristic as strong as the budget allows, and the AND/OR
/// search under it. Each step throws Interrupted.
class AndOrShare {
 public:
  explicit AndOrShare(Run& run) : run_(run), tuning_(run.tuning()) {}

  bool is_exact_affordable(const ShrinkingProblem& current, double budget) const;
  /// Returns false if the messages turn out not to fit, which `is_exact_affordable` then knows.
  bool eliminate_exactly(const ShrinkingProblem& current);

  /// MBE-MM over the trial's clusters, and then the search for the round's share, or beyond if the
  /// end seems nearer than the next round's and the rival prover's. Returns the work done.
  double compile_and_search(Trial trial, double budget, double search_budget, double rival_end);

  /// The last one, or null. It lives until `release`.
  AndOrProver* prover() { return proof_ ? &proof_->prover : nullptr; }
  void release() { proof_.reset(); }

 private:
  struct Proof {
    Proof(Run& run, MiniBucketHeuristic compiled, PseudoTree pseudo_tree,
          const IncumbentView& incumbent, double room);

    MiniBucketHeuristic heuristic;
    PseudoTree tree;
    AndOrProver prover;
  };

  void compile(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables, PseudoTree tree,
               const IncumbentView& incumbent);
  void search(Prover& prover, double own, double budget, double rival_end) const;

  Run& run_;
  const Tuning& tuning_;
  double bits_that_do_not_fit_ = 1e9;
  std::unique_ptr<Proof> proof_;
};

}  // namespace costshift
