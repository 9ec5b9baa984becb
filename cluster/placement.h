#pragma once

#include <algorithm>

#include "costshift/options.h"
#include "platform/resources.h"

namespace costshift::cluster {

/// A rank's placement on its machine.
struct Placement {
  /// With itself: the ranks on this machine, and those of them that may run on its cores.
  int ranks_on_machine = 1, ranks_on_cores = 1;

  /// The user's threads are each rank's, but the user's memory limit is a machine's.
  void take_share(Options& options) const {
    if (!options.threads) options.threads = std::max(1, available_cpus() / ranks_on_cores);
    options.memory_limit = options.memory_limit.value_or(default_memory_limit()) / ranks_on_machine;
  }
};

}  // namespace costshift::cluster
