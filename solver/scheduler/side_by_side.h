#pragma once

#include <functional>
#include <vector>

#include "platform/parallel.h"
#include "solver/run.h"

namespace costshift {

/// As `run_concurrently`. A seam: ThreadSanitizer can only follow plain threads.
using ConcurrentRunner = std::function<void(int count, const std::function<void(int)>& body)>;

/// Runs tasks at once where there are threads for that, and otherwise in turn. As soon as one has
/// answered the question or failed, the others are stopped; its exception is the one passed on.
void run_side_by_side(Run& run, const std::vector<std::function<void()>>& tasks,
                      const ConcurrentRunner& run_at_once = run_concurrently);

/// Whether the calling thread took up its task while it waited inside another. That one cannot end
/// until this one has.
bool is_holding_up_a_task();

}  // namespace costshift
