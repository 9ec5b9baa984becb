#pragma once

#include <memory>

#include "graph/pseudo_tree.h"
#include "solver/stages/and_or_proof.h"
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

  /// MBE-MM over the trial's clusters. Returns the work done.
  double compile(Trial trial, double budget);
  /// The heuristic and the search of the run's checkpoint instead. Returns whether there are any.
  bool resume(const IncumbentView& base);

  /// The search, until it has had the round's share in all, or beyond if the end seems nearer than
  /// the next round's and the rival prover's.
  void search(double budget, double search_budget, double rival_end);
  /// The search for this much more work. It takes a journal for a pass that is cut short to count.
  void search_on(double work);

  /// The last one, or null. It lives until `release`.
  AndOrProver* prover() { return proof_ ? &proof_->prover : nullptr; }
  double bytes() const { return proof_ ? proof_->bytes : 0; }
  void release() { proof_.reset(); }

 private:
  void compile(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables, PseudoTree tree,
               const IncumbentView& incumbent);

  Run& run_;
  const Tuning& tuning_;
  double bits_that_do_not_fit_ = 1e9;
  /// Whether the memory, or the z that was given, allows no stronger heuristic.
  bool is_capped_ = false;
  std::unique_ptr<AndOrProof> proof_;
};

}  // namespace costshift
