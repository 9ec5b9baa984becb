#pragma once

#include <functional>

#include "cli/arguments.h"
#include "cli/watchdog.h"

namespace costshift::cli {

/// Comes before any thread starts or any file is opened.
void prepare_process();

/// Does what the command line asks, after `adjust` has seen it, and ends the process.
[[noreturn]] void run_program(int argc, const char* const* argv, Clock::time_point start,
                              const std::function<void(Request&)>& adjust = {});

}  // namespace costshift::cli
