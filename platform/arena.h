#pragma once

#include <functional>

#include "costshift/options.h"

namespace costshift {

/// The threads that a run gets: those of the caller's arena, or else those that it asks for or has
/// CPUs for, as far as they fit the address space.
int usable_threads(const Options& options);

/// Calls `work` in the caller's TBB arena if the options say so, and otherwise in a new one of
/// `threads`, or of as many as TBB allows the process. Cancelling the caller's task group does not
/// reach it: TBB would drop tasks whose results the rest of the work relies on.
void run_in_arena(const Options& options, int threads, const std::function<void()>& work);

}  // namespace costshift
