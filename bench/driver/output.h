#pragma once

#include <string>

#include "bench/driver/machine.h"
#include "bench/driver/runner.h"

namespace costshift::bench {

/// Tables for a terminal.
std::string results_table(const Results& results, const Machine& machine);

/// One JSON object with the summaries and every run.
std::string results_json(const Results& results, const Machine& machine);

/// The summaries, safe to open in a spreadsheet.
std::string results_csv(const Results& results, const Machine& machine);

}  // namespace costshift::bench
