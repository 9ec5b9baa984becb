#pragma once

#include <functional>

#include "engine/task_graph.h"
#include "graph/mini_buckets.h"

namespace costshift {

/// Calls `process(variable)` for each bucket that is not empty, after the buckets that send to it.
/// Independent buckets run at once, and small ones share a task. Throws Interrupted.
Effort for_each_bucket(const MiniBuckets& buckets, const Stop& stop,
                       const std::function<void(int variable)>& process);

/// Calls `process` on each mini-bucket of one bucket; at once, if they are large enough for that.
void for_each_mini_bucket(const MiniBuckets& buckets, int variable,
                          const std::function<void(int)>& process);

}  // namespace costshift
