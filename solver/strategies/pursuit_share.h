#pragma once

#include <optional>

#include "solver/checkpoint/checkpoint.h"
#include "solver/stages/cluster_pursuit.h"
#include "solver/stages/shared_local_search.h"

namespace costshift {

/// Cluster pursuit across the rounds of `auto`. Its share grows while its end is in sight, and ends
/// once it has stalled behind the mini-buckets for good.
class PursuitShare {
 public:
  /// The local search walks on from what each turn decodes.
  PursuitShare(Run& run, SharedLocalSearch& local_search);

  void save(RoundsProgress& progress) const;
  /// `base` has not shrunk.
  void resume(const RoundsProgress& progress, const ShrinkingProblem& base);

  /// Before a round's stages start. Returns the work that it may do in this round: none if a
  /// prover is forecast to end soon.
  double prepare(const ShrinkingProblem& current, double budget, double rival_end);
  /// One of the round's stages. A stop ends it after its turn. Throws Interrupted.
  void pursue(const Stop& stop);
  /// Whether it runs beside a round's other provers, on threads that they leave idle. It cannot
  /// with a checkpoint, which reads its problem in mid-round.
  bool runs_beside() const;
  /// For when no round follows.
  void pursue_until_stalled();
  /// After them.
  void review(double jglp_bound);
  /// Whether it had the better bound at the last review, and had not stalled.
  bool leads() const { return leads_; }
  /// Replaces the problem with its own, if that has shrunk far more. Returns whether so.
  bool hand_over(ShrinkingProblem& current) const;

 private:
  bool has_stalled() const { return pursuit_->forecast() > horizon_; }
  bool is_far_ahead() const;
  void grow_patient_if_far_ahead();
  bool start(const ShrinkingProblem& problem, double first_bytes);

  Run& run_;
  SharedLocalSearch& local_search_;
  double share_;
  /// Work that it has been given and not yet done: a turn may take more than a round gives.
  double credit_ = 0;
  bool has_moved_ = false;
  bool leads_ = false;
  bool is_patient_ = false;
  /// At the last review.
  double jglp_bound_ = INFINITY;
  double horizon_ = 0;
  double room_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<ClusterPursuit> pursuit_;
};

}  // namespace costshift
