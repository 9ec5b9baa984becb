#pragma once

#include <memory>

#include "solver/stages/and_or_proof.h"

namespace costshift {

/// The heuristic of `auto`, with the search under it. Each round replaces it with a stronger one,
/// except that a run with a checkpoint keeps it rather than start on one that it cannot finish.
class HeuristicStore {
 public:
  explicit HeuristicStore(Run& run) : run_(run) {}

  /// Takes the one in the run's checkpoint, if it will be kept. `base` is the base problem's view.
  void resume(const HeuristicState& saved, const IncumbentView& base);
  /// Keeps it for this round, or frees its memory.
  void begin_round();
  bool is_kept() const { return is_kept_; }

  /// Compiles the mini-buckets. Afterwards there is a search, unless the run is answered.
  void compile(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables, PseudoTree tree,
               const IncumbentView& incumbent);
  /// Null if there is none.
  AndOrSearch* search() { return proof_ ? &proof_->search : nullptr; }
  /// The search under the last heuristic, while this round builds the next. Null if there is none.
  AndOrSearch* earlier_search() { return earlier_ ? &earlier_->search : nullptr; }
  HeuristicState& state() { return state_; }
  /// Of the last search's description of its nodes. It changes little from one heuristic to the
  /// next.
  double space_bytes() const { return space_bytes_; }

  /// Whether the memory, or the z that was given, allows no stronger one.
  bool is_strongest = false;

 private:
  bool is_worth_keeping() const;
  void set_aside();

  Run& run_;
  HeuristicState state_;
  bool is_kept_ = false;
  double space_bytes_ = 0;
  /// For what an earlier round has left: its proof, or else the checkpoint's tables.
  MemoryLedger::Loan kept_memory_;
  std::unique_ptr<AndOrProof> proof_;
  MemoryLedger::Loan earlier_memory_;
  std::unique_ptr<AndOrProof> earlier_;
};

}  // namespace costshift
