#pragma once

#include <vector>

#include "platform/task_record.h"

namespace costshift::bench {

struct SimulatedMachine {
  int cores = 1;
  /// Bytes a second that all cores together can stream from memory.
  double bandwidth = 0;
  /// From the moment at which a task could start until an idle core has taken it.
  double steal_seconds = 2e-6;
};

struct Replay {
  double seconds = 0;
  /// The share of all the work during which no other core had any.
  double serial_share = 0;
  /// What the same run would take on one core.
  double work_seconds = 0;
};

/// Plays a recorded run on the machine: each idle core takes the strand that has waited longest.
Replay replay(const std::vector<Strand>& strands, const SimulatedMachine& machine);

}  // namespace costshift::bench
