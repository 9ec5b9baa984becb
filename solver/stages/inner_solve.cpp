#include "solver/stages/inner_solve.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/steering/solve_once.h"

namespace costshift {

Result solve_within(Run& run, const Model& model, const Evidence& evidence, const InnerSolve& how,
                    const InnerListener& listener) {
  constexpr double kLongest = 1e9;
  // What a run sets aside for the program itself, which the outer one has done already.
  constexpr double kCountedTwice = 10 << 20;
  run.stop().throw_if_requested();
  Options options = without_steering(run.options());
  options.use_caller_arena = !how.is_one_of_many;
  if (how.is_one_of_many) options.threads = 1;
  if (!how.tune.empty()) options.tune.push_back(how.tune);
  options.solutions = how.solutions;
  if (how.solutions > 1) options.search = Search::kAndOr;
  options.order.clear();
  options.checkpoint.clear();
  options.memory_limit = static_cast<std::size_t>(run.memory().limit());
  const double seconds = std::min(how.seconds, run.watchdog().seconds_left());
  if (seconds < INFINITY) options.time_limit = std::clamp(seconds, 0.0, kLongest);
  const double nodes = std::clamp(run.nodes_left(), 0.0, how.nodes);
  if (nodes < 0x1p63) options.node_limit = static_cast<std::uint64_t>(nodes);

  std::uint64_t counted = 0;
  const auto count = [&](std::uint64_t all) {
    run.log().nodes() += all - std::exchange(counted, all);
  };
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  const double room = run.memory().room() / (how.is_one_of_many ? run.threads() : 1);
  control.bytes_in_use =
      static_cast<std::size_t>(std::max(0.0, run.memory().limit() - room - kCountedTwice));
  control.on_progress = [&](const Progress& progress) {
    if (run.stop().requested()) stop.request_stop();
    count(progress.nodes);
    if (listener) listener(progress.best, progress.upper_bound);
  };
  const RunLog::PhaseScope phase(run.log(), Phase::kSearch);
  Result result = solve_once(model, options, evidence, control, {.explains = false});

  count(result.nodes);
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
  if (result.stop_reason == StopReason::kNodeLimit &&
      (nodes < how.nodes || run.nodes_left() <= 0)) {
    run.watchdog().request_stop(result.stop_reason);
  }
  return result;
}

}  // namespace costshift
