#pragma once

// How sequences of steps that run at once divide the threads. Each gets a share in proportion to
// its work. The searches also take the threads that the others cannot use, and go on beyond their
// own work for as long as any other sequence has some left. So no thread waits for a step to end.

#include <optional>
#include <span>

#include "solver/scheduler/side_by_side.h"
#include "solver/scheduler/subsolver.h"

namespace costshift {

/// A sequence's part of the machine. `Grant` explains the fields.
struct Allotment {
  std::function<int()> threads;
  const Stop& stop;
  std::function<void()> claim_threads;
};

struct Sequence {
  /// The work that is waited for. The first sequence must have some.
  std::function<StepEnd(const Allotment&)> steps{};
  /// What it does after that, until no other sequence has steps left.
  std::function<StepEnd(const Allotment&)> go_on{};
  double work = 0;
  /// By which sequences are chosen to run at once.
  int busy_threads = 1;
  /// What its loops may take, whatever its share. A search has none: it keeps to what it is given.
  std::optional<int> usable_threads{};
  /// Its steps are stopped once those of all others have ended, unless those all give way too.
  bool gives_way = false;
  /// Whether it keeps its share of the threads while it goes on, or has only spare ones.
  bool keeps_share = false;
  /// It goes on on one thread of its own, even once a step has claimed the threads.
  bool is_background = false;
  /// Identifies the subsolver, if the sequence is of only one.
  const void* owner = nullptr;
};

/// Runs the sequences at once. An end of `kRestart` or more stops the others. Throws Interrupted.
StepEnd divide_threads(Run& run, std::span<const Sequence> sequences,
                       const ConcurrentRunner& run_at_once);

}  // namespace costshift
