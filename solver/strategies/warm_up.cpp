#include "solver/strategies/warm_up.h"

#include <algorithm>
#include <utility>

#include "engine/jglp.h"
#include "engine/sizing.h"
#include "platform/stopwatch.h"
#include "solver/stages/tighten.h"

namespace costshift {
namespace {

constexpr double kNoBound = -kImpossible;  // none yet on the problem as it now is

Order rival_order(Run& run, const Problem& problem, int number) {
  const RunLog::PhaseScope phase(run.log(), Phase::kOrder);
  const bool breadth_first = number % 2 == 1;
  const int trials = run.options().order_trials.value_or(breadth_first ? 1 : 1 + number % 8);
  const OrderEffort effort{.trials = trials,
                           .seed = run.options().seed + number,
                           .breadth_first = breadth_first,
                           .min_fill = !breadth_first,
                           .room = run.memory().room()};
  return search_order(problem, effort, run.stop());
}

}  // namespace

void warm_up(Run& run, ShrinkingProblem& current, SharedLocalSearch& local_search, int z) {
  const Tuning& tuning = run.tuning();
  const Stopwatch watch;
  const double seconds = tuning.warm_up_time * run.watchdog().seconds_left();
  const double trials =
      run.options().time_limit ? tuning.warm_up_most_orders : tuning.warm_up_orders;
  const double room = run.memory().room();
  bool fits = true;
  const auto plan_trial = [&](const TableSet& tables) {
    MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = z}, run.stop());
    fits = fit_streams(buckets, bytes_of_clusters(run.threads()), room);
    if (fits && buckets.cluster_entries() <= tuning.warm_up_entries) return buckets;
    return plan_by_entries(
        tables, z, {bytes_of_clusters(run.threads()), room, tuning.warm_up_entries}, run.stop());
  };

  double least = kNoBound;
  for (int number = 0; number < trials && watch.seconds() < seconds; ++number) {
    if (least == kNoBound) {
      run_fglp(current.problem(),
               {.sweeps = static_cast<int>(tuning.warm_up_fglp_sweeps),
                .seconds = seconds / 4,
                .tuning = tuning},
               room, current.incumbent(), run.monitor());
    }
    Trial trial =
        try_order(current.problem(),
                  least < kNoBound ? rival_order(run, current.problem(), number) : *current.order(),
                  plan_trial,
                  {.sweeps = static_cast<int>(tuning.warm_up_jglp_sweeps),
                   .seconds = seconds / 4,
                   .tuning = tuning},
                  current.incumbent(), run.monitor());
    if (fits && trial.bound < least) current.set_order(trial.order);
    least = std::min(least, trial.bound);
    if (run.may_simplify()) {
      local_search.improve(
          trial.buckets.cluster_entries() * static_cast<int>(tuning.warm_up_jglp_sweeps) / 2,
          run.monitor());
    }
    if (run.incumbent().is_settled()) return;
    if (current.prune(*trial.clusters, trial.postsolve)) least = kNoBound;
  }
}

}  // namespace costshift
