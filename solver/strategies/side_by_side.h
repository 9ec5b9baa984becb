#pragma once

#include <functional>
#include <vector>

#include "solver/run.h"

namespace costshift {

/// Runs stages at once where there are threads for that, and otherwise in turn. As soon as one has
/// answered the question or failed, the others are stopped; its exception is the one passed on.
void run_side_by_side(Run& run, const std::vector<std::function<void()>>& stages);

}  // namespace costshift
