#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "checkpoint/scheduler_progress.h"
#include "costshift/solve.h"

namespace costshift {

struct PursuitShifts;

/// How `auto` came to a proof. A model whose tables differ a little is likely to yield to the same.
struct ProofPlan {
  /// At the start of the last round.
  SchedulerProgress rounds;
  /// The subsolver that ended it.
  std::string finisher;
  /// Of the model's variables; empty if it needed none.
  std::vector<int> order;
  /// Null unless cluster pursuit did the most for it.
  std::shared_ptr<const PursuitShifts> shifts{};
};

/// What one solve may know beforehand. The answer is right whether or not it uses them.
struct Hints {
  /// A possible assignment under the evidence, or none.
  Assignment start{};
  /// No score at or below this is of interest. Where `takes_floor`, none is returned.
  double floor = kImpossible;
  /// No assignment scores higher.
  double bound = INFINITY;
  /// Whether an infeasible result should have its conflict.
  bool explains = true;
  /// It follows this plan, if there is one, and leaves its own here.
  std::optional<ProofPlan>* plan = nullptr;
};

/// `solve`, for options `without_steering`.
Result solve_once(const Model& model, const Options& options, const Evidence& evidence,
                  const Control& control, const Hints& hints = {});

bool takes_floor(const Model& model, const Options& options, const Control& control);

/// Without those that `solve` serves by steering one `solve_once`, or several.
inline Options without_steering(Options options) {
  options.start = {};
  options.gap.reset();
  options.cutoff.reset();
  options.within.reset();
  options.min_distance = 1;
  return options;
}

}  // namespace costshift
