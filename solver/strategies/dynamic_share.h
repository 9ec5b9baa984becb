#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "solver/stages/dynamic_prover.h"
#include "solver/stages/shrinking_problem.h"

namespace costshift {

/// The dynamic search across the rounds of `auto`. It keeps its progress from round to round, and
/// starts again only on a much smaller problem. Its share follows its bound and its forecast.
class DynamicShare {
 public:
  explicit DynamicShare(Run& run);

  void save(RoundsProgress& progress) const;
  /// With the search in the run's checkpoint, if there is one. `base` has not shrunk.
  void resume(const RoundsProgress& progress, const ShrinkingProblem& base);

  /// Before a round's stages start. Returns the work that it may do in this round.
  double prepare(const ShrinkingProblem& current, double budget);
  /// One of the round's stages. It leaves threads to the others in proportion to their `work`,
  /// which they set to zero when they end. Throws Interrupted.
  void search(const std::atomic<double>& work_of_others, const Monitor& monitor);
  /// After them, beside the AND/OR search of the same round.
  void review(const Prover& rival, double budget);

  /// Null before its first step.
  DynamicProver* prover() { return prover_.get(); }
  /// Its forecast at the last review.
  double end() const { return end_; }
  /// Whether it is the likelier of the two to finish.
  bool leads() const { return (prover_ || saved_) && leads_; }
  bool trails() const {
    return run_.options().search == Search::kAuto && share_ < run_.tuning().dynamic_share;
  }

 private:
  bool plan_start(const ShrinkingProblem& start);

  Run& run_;
  double share_ = 0;
  bool leads_ = false;
  double end_ = -kImpossible;
  double work_ = 0;
  /// The problem to start on, while there is no prover for it.
  std::optional<ShrinkingProblem> start_;
  std::shared_ptr<const DynamicProgress> saved_;
  /// When it started.
  double values_ = 0, first_bound_ = 0, gap_ = 0;
  double bytes_ = 0;
  MemoryLedger::Loan memory_;
  std::unique_ptr<DynamicProver> prover_;
};

}  // namespace costshift
