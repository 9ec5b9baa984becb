#include "solver/sums/inner_solve.h"

#include <algorithm>
#include <cmath>

namespace costshift {

Result solve_within(Run& run, const Model& model, const Evidence& evidence, int solutions,
                    double seconds, const InnerListener& listener) {
  constexpr double kLongest = 1e9;
  // What a run sets aside for the program itself, which the outer one has done already.
  constexpr double kCountedTwice = 10 << 20;
  run.stop().throw_if_requested();
  Options options = run.options();
  options.use_caller_arena = true;
  options.solutions = solutions;
  if (solutions > 1) options.search = Search::kAndOr;
  options.order.clear();
  options.checkpoint.clear();
  options.memory_limit = static_cast<std::size_t>(run.memory().limit());
  seconds = std::min(seconds, run.watchdog().seconds_left());
  if (seconds < INFINITY) options.time_limit = std::clamp(seconds, 0.0, kLongest);
  if (options.node_limit)
    options.node_limit = static_cast<std::uint64_t>(std::max(0.0, run.nodes_left()));

  const std::uint64_t nodes_before = run.log().nodes();
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  control.bytes_in_use = static_cast<std::size_t>(
      std::max(0.0, run.memory().limit() - run.memory().room() - kCountedTwice));
  control.on_progress = [&](const Progress& progress) {
    if (run.stop().requested()) stop.request_stop();
    run.log().nodes() = nodes_before + progress.nodes;
    if (listener) listener(progress.best, progress.upper_bound);
  };
  const RunLog::PhaseScope phase(run.log(), Phase::kSearch);
  Result result = solve(model, options, evidence, control);

  run.log().nodes() = nodes_before + result.nodes;
  const Statistics& own = result.statistics;
  run.log().record_effort(Phase::kSearch, {own.search.work, own.search.critical_path});
  run.log().record([&](Statistics& all) {
    all.steals += own.steals;
    all.cancelled_nodes += own.cancelled_nodes;
    all.idle_seconds += own.idle_seconds;
    all.cache_hits += own.cache_hits;
    all.cache_evictions += own.cache_evictions;
  });
  if (!result.internal_error.empty()) throw InternalError(result.internal_error);
  // What was found is still offered: the run ends at its next look at the stop.
  if (result.stop_reason == StopReason::kNodeLimit) run.watchdog().request_stop(result.stop_reason);
  return result;
}

}  // namespace costshift
