#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "engine/sums/annealing.h"
#include "engine/sums/estimate.h"
#include "solver/run.h"

namespace costshift {

/// Annealed importance sampling as a subsolver. Its chains grow longer with its work until their
/// weights are even enough, and only then more numerous.
class AnnealedSampling {
 public:
  /// Calls `on_change` whenever it has added to the estimate.
  AnnealedSampling(Run& run, const Reduced& posed, bool wants_marginals, Estimate& estimate,
                   std::function<void()> on_change)
      : run_(run),
        posed_(posed),
        wants_marginals_(wants_marginals),
        estimate_(estimate),
        on_change_(std::move(on_change)) {}

  /// Whether this work and the memory allow a step. Both methods throw Interrupted.
  bool prepare(double work);
  void step(double work, bool leads);

 private:
  Run& run_;
  const Reduced& posed_;
  const bool wants_marginals_;
  Estimate& estimate_;
  const std::function<void()> on_change_;

  MemoryLedger::Loan memory_;
  std::optional<Annealing> annealing_;
  /// Of chains that run at once.
  int groups_ = 0;
  Tally tally_;
  /// Of the tally's chains.
  double sweeps_ = 0, variance_ = INFINITY, seconds_per_sweep_ = 0;
};

}  // namespace costshift
