#pragma once

#include <cmath>
#include <functional>
#include <memory>

#include "engine/run_log.h"
#include "pairwise/islands.h"
#include "pairwise/moves.h"
#include "pairwise/tuning.h"

namespace costshift {

/// An assignment of an energy and a bound on it, with the three ways to bring them together. Each
/// of those throws Interrupted, and leaves both valid.
class Labelling {
 public:
  /// Without `has_moves`, decoded assignments are taken whole or not at all. The arguments must
  /// outlive this. Throws MemoryLimitError.
  Labelling(const Energy& energy, const PairwiseTuning& tuning, bool has_moves,
            MemoryLedger& memory, const Monitor& monitor);

  /// TRW-S, with a fusion after every few sweeps. It calls `on_fusion` after each, and ends early
  /// once the gap is closed.
  void sweep(int count, const std::function<void()>& on_fusion);
  /// Expansion moves, among the values that the shifts leave in doubt.
  void expand();
  Islands::End close_islands(double work, double most_entries, const Islands::Solver& solver);

  const Assignment& values() const { return values_; }
  /// In the model's scores.
  double bound() const { return energy_.score_bound(bound_, step_); }
  /// These are in the energy's unit.
  double gap() const { return static_cast<double>(cost_ - bound_); }
  double gain_of_last_sweeps() const { return gain_; }
  bool is_closed() const { return gap() < step_; }
  double sweep_work() const { return tuning_.trws_value_work * trws_->effort_per_sweep().work / 2; }

 private:
  void take_decoded();

  const Energy& energy_;
  const PairwiseTuning& tuning_;
  const bool has_moves_;
  const Monitor monitor_;
  const MemoryLedger::Loan loan_;
  const Incidence incidence_;
  const std::unique_ptr<Trws> trws_;
  Moves moves_;
  const double step_;
  /// The shifted cost up to which a value is in doubt.
  double margin_ = 0;

  Assignment values_;
  Total cost_ = 0;
  Total bound_ = 0;
  Total bound_of_sweeps_ = 0;
  double gain_ = INFINITY;
};

}  // namespace costshift
