#pragma once

#include "cli/arguments.h"
#include "cli/inputs.h"
#include "cli/watchdog.h"
#include "costshift/solve.h"

namespace costshift::cli {

enum ExitStatus { kExitResult = 0, kExitFailure = 1, kExitWrongInput = 2, kExitOverMemory = 3 };

// Each ends the process itself, or throws. `start` is when the process started.

/// `solve`, `bound`, `marginals` and `partition`.
[[noreturn]] void run_query(const Request& request, Clock::time_point start);
/// Any of those but `bound`, once its cases are read.
[[noreturn]] void run_cases(const Request& request, Inputs& inputs, const Control& control);
[[noreturn]] void run_sample(const Request& request, Clock::time_point start);
[[noreturn]] void run_info(const Request& request, Clock::time_point start);
[[noreturn]] void run_convert(const Request& request);
[[noreturn]] void run_bench(const Request& request, Clock::time_point start);

}  // namespace costshift::cli
