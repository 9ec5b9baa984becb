#pragma once

#include <functional>
#include <limits>
#include <optional>

#include "costshift/options.h"
#include "engine/sweeper.h"
#include "engine/tuning.h"

namespace costshift {

struct TighteningPlan {
  Schedule schedule = Schedule::kAnnealed;
  /// Empty: until converged or out of time.
  std::optional<int> sweeps = std::nullopt;
  double seconds = std::numeric_limits<double>::infinity();
  double convergence = 1e-7;
  /// Whether sweeps can carry costs along the updates, as along the edges of a join graph.
  bool has_direction = false;
  /// If given, the annealed schedule is one cycle from this temperature.
  std::optional<double> temperature = std::nullopt;
  /// For that cycle. It pays once sweeps gain little, and overshoots before.
  bool has_momentum = false;
  /// Of `sweeps`, those that were done before a pause.
  int sweeps_done = 0;
  /// For the sweeper.
  int streams = kAnyStreams;
  bool is_sequential = false;
  AnnealTuning tuning{};
};

/// Hears the bound after every few sweeps, and whether this is a good moment to decode. Returns
/// whether to go on.
using SweepObserver = std::function<bool(int sweeps, double bound, bool worth_decoding)>;

enum class TighteningEnd { kConverged, kOutOfSweeps, kOutOfTime };

/// Sweeps by the plan. Given a number of sweeps, and time enough for them, the result does not
/// depend on the clock. Throws Interrupted.
TighteningEnd tighten(Sweeper& sweeper, const TighteningPlan& plan, const SweepObserver& observe);

}  // namespace costshift
