#pragma once

#include <memory>

#include "solver/stages/and_or_search.h"

namespace costshift {

/// A heuristic with its search, which the run's checkpoint and helper ranks take part in.
struct AndOrProof {
  /// `room` is for both. The helper ranks must have been told the plan. Throws Interrupted.
  AndOrProof(Run& run, const HeuristicPlan& plan, MiniBucketHeuristic compiled,
             const IncumbentView& incumbent, double room, const AndOrProgress* saved = nullptr);

  /// The one in the run's checkpoint. Null if there is none, or it does not fit the memory any
  /// more. `base` is the view of the checkpoint's base problem. Throws Interrupted.
  static std::unique_ptr<AndOrProof> resume(Run& run, const IncumbentView& base);

  MiniBucketHeuristic heuristic;
  PseudoTree tree;
  /// The most that the heuristic and the search may come to hold.
  double bytes;
  AndOrSearch search;
};

}  // namespace costshift
