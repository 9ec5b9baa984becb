#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "bench/driver/gap_curve.h"
#include "bench/driver/plan.h"
#include "bench/driver/replay.h"
#include "costshift/solve.h"

namespace costshift::bench {

/// One timed call of the solver.
struct Run {
  /// Without its assignments and order, which would count against the memory of later runs.
  Result result;
  std::optional<double> score;
  double cpu_seconds = 0;
  std::optional<std::size_t> peak_bytes;
  /// Of a recorded run, on as many simulated cores as it had threads.
  Replay replay{};
  /// Of a whole solve or a marginal MAP.
  GapCurve gaps{};
};

/// The repeats of one workload on one model at one thread count.
struct Cell {
  int threads = 1;
  std::vector<Run> runs;
};

/// One workload on one model.
struct Series {
  std::string model;
  const Workload* workload = nullptr;
  /// By rising thread count; none is empty.
  std::vector<Cell> cells;
  /// The same for the recorded runs, whose own times mean nothing.
  std::vector<Cell> recorded{};
  std::optional<CostScale> cost_scale{};
};

/// Points into the Plan that it came from.
struct Results {
  std::vector<Series> series;
  std::vector<std::string> contradictions;
  bool complete = false;
  /// As in the plan.
  double bandwidth = 0;
};

using Solver = std::function<Result(const Workload&, const Model&, const Options&, const Evidence&,
                                    const Control&)>;

/// Calls the function of the library that the workload names.
Result run_workload(const Workload& workload, const Model& model, const Options& options,
                    const Evidence& evidence, const Control& control);

struct Hooks {
  /// Told what is about to happen, and how many runs are done.
  std::function<void(const std::string& activity, int done)> on_start = [](const auto&, int) {};
  /// Called after every run.
  std::function<void(const Results&)> on_results = [](const Results&) {};
  std::stop_token stop;
  Solver solver = run_workload;
};

/// Runs the plan until it is complete or stopped. A run that a stop cuts short is left out.
Results run_plan(const Plan& plan, const Hooks& hooks);

}  // namespace costshift::bench
