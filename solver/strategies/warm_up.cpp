#include "solver/strategies/warm_up.h"

#include <algorithm>
#include <utility>

#include "engine/jglp.h"
#include "engine/sizing.h"
#include "platform/stopwatch.h"
#include "solver/stages/tighten.h"

namespace costshift {
namespace {

constexpr int kTableSweeps = 100;
constexpr int kTrialSweeps = 16;
constexpr double kTrialEntries = 0x1p22;
constexpr double kShareOfTime = 0.4;
constexpr int kTrialsWithoutTimeLimit = 8;
constexpr int kMostTrials = 256;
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
  const Stopwatch watch;
  const double seconds = kShareOfTime * run.watchdog().seconds_left();
  const int trials = run.options().time_limit ? kMostTrials : kTrialsWithoutTimeLimit;
  const double room = run.memory().room();
  bool fits = true;
  const auto plan_trial = [&](const TableSet& tables) {
    MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = z}, run.stop());
    fits = fit_streams(buckets, bytes_of_clusters(run.threads()), room);
    if (fits && buckets.cluster_entries() <= kTrialEntries) return buckets;
    return plan_by_entries(tables, z, {bytes_of_clusters(run.threads()), room, kTrialEntries},
                           run.stop());
  };

  double least = kNoBound;
  for (int number = 0; number < trials && watch.seconds() < seconds; ++number) {
    if (least == kNoBound) {
      run_fglp(current.problem(), {.sweeps = kTableSweeps, .seconds = seconds / 4}, room,
               current.incumbent(), run.monitor());
    }
    Trial trial =
        try_order(current.problem(),
                  least < kNoBound ? rival_order(run, current.problem(), number) : *current.order(),
                  plan_trial, {.sweeps = kTrialSweeps, .seconds = seconds / 4}, current.incumbent(),
                  run.monitor());
    if (fits && trial.bound < least) current.set_order(trial.order);
    least = std::min(least, trial.bound);
    if (run.may_simplify()) {
      local_search.improve(trial.buckets.cluster_entries() * kTrialSweeps / 2, run.monitor());
    }
    if (run.incumbent().is_settled()) return;
    if (current.prune(*trial.clusters, trial.postsolve)) least = kNoBound;
  }
}

}  // namespace costshift
