#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "checkpoint/scheduler_progress.h"
#include "engine/heuristic_plan.h"
#include "presolve/condition.h"
#include "presolve/precision/rescaling.h"
#include "search/and_or/ida_star.h"
#include "search/dynamic/hbfs.h"

// What a run saves. Each part carries the problem that it is about, so a later release can go on
// from it even if it would have simplified or tightened otherwise.
namespace costshift {

struct AndOrProgress {
  HeuristicPlan plan;
  /// From the plan's tables to the base problem.
  Postsolve postsolve;
  int z = 0;
  /// The rest holds only for a search of this checksum.
  std::uint64_t checksum = 0;
  IdaStar::State passes;
  Knowledge knowledge;
  double work = 0;
};

/// The bound that some work had led to.
struct Milestone {
  double work, bound;
};

struct DynamicProgress {
  /// Its postsolve leads to the base problem, as do those of the rounds.
  std::shared_ptr<const Reduced> start;
  Hbfs::State search;
  std::vector<Milestone> milestones;
};

struct ProblemProgress {
  Reduced reduced;
  /// Empty if there is none yet.
  std::vector<int> order{};
};

struct HeuristicState {
  /// Whether the heuristic is this round's, whose search has not had all of its share.
  bool is_searching = false;
  /// What it took to make the heuristic.
  double set_up_seconds = 0;
};

/// Where the rounds of `auto` stand.
struct RoundsProgress {
  ProblemProgress problem;
  HeuristicState heuristic;
  SchedulerProgress scheduler;
};

struct Checkpoint {
  /// The bound and the progress are in the scores of this stand-in.
  Rescaling rescaling;
  /// With any hidden variables.
  std::optional<Assignment> incumbent;
  double bound = -kImpossible;
  /// In seconds, of the runs so far.
  double longest_run = 0;

  /// A checksum of the options that shape the rest, each part of which may be null.
  std::uint64_t options = 0;
  std::shared_ptr<const Reduced> base;
  std::shared_ptr<const RoundsProgress> rounds;
  std::shared_ptr<const AndOrProgress> and_or;
  std::shared_ptr<const DynamicProgress> dynamic;
};

}  // namespace costshift
