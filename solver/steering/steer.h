#pragma once

#include <memory>
#include <optional>

#include "solver/steering/solve_once.h"

namespace costshift {

/// What one solve leaves for the next on the same model, whose tables may have changed meanwhile.
struct WarmStart {
  Evidence evidence;
  Assignment best{};
  /// The tables as they were, and a bound that held for them.
  std::shared_ptr<const Model> model{};
  double bound = INFINITY;
  std::optional<ProofPlan> plan{};
  /// Of the run that made the plan.
  double seconds = 0;
};

/// `solve`. It uses and renews `warm`, unless that is null.
Result solve_steered(const Model& model, const Options& options, const Evidence& evidence,
                     const Control& control, WarmStart* warm);

/// Whether the options ask for no more than the best assignment, as a junction tree gives it.
inline bool asks_only_for_best(const Options& options) {
  return options.solutions == 1 && !options.within && !options.cutoff;
}

}  // namespace costshift
