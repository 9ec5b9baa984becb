#include "solver/warm_up.h"

#include <algorithm>
#include <utility>

#include "engine/jglp.h"
#include "platform/stopwatch.h"

namespace costshift {
namespace {

constexpr int kTableSweeps = 100;
constexpr int kTrialSweeps = 16;
constexpr double kTrialEntries = 0x1p22;
constexpr double kShareOfTime = 0.4;
constexpr int kTrialsWithoutTimeLimit = 8;
constexpr int kMostTrials = 256;
constexpr double kNone = -kImpossible;  // no bound yet on the problem as it now is

Order rival_order(Run& run, const Problem& problem, int number) {
  const Run::PhaseScope phase(run, Phase::kOrder);
  const bool is_sweep = number % 2 == 1;
  const int trials = run.options().order_trials.value_or(is_sweep ? 1 : 1 + number % 8);
  return search_order(problem, {trials, run.options().seed + number, is_sweep, !is_sweep},
                      run.stop());
}

}  // namespace

void warm_up(Run& run, ShrinkingProblem& current, Improver& improver, int z) {
  const Stopwatch watch;
  const double seconds = kShareOfTime * run.seconds_left();
  const int trials = run.options().time_limit ? kMostTrials : kTrialsWithoutTimeLimit;
  bool fits = true;
  const auto plan_trial = [&](const TableSet& tables) {
    MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = z}, run.stop());
    fits = cluster_bytes(buckets, run.threads()) <= run.room();
    if (fits && buckets.cluster_entries() <= kTrialEntries) return buckets;
    return plan_by_entries(tables, z, {bytes_of_clusters(run), run.room(), kTrialEntries},
                           run.stop());
  };

  double least = kNone;
  for (int number = 0; number < trials && watch.seconds() < seconds && !run.is_settled();
       ++number) {
    if (least == kNone) {
      shift_costs(run, current.problem(), {.sweeps = kTableSweeps, .seconds = seconds / 4},
                  current.incumbent());
    }
    Trial trial = try_order(
        run, current.problem(),
        least < kNone ? rival_order(run, current.problem(), number) : *current.order(), plan_trial,
        {.sweeps = kTrialSweeps, .seconds = seconds / 4}, current.incumbent());
    if (fits && trial.bound < least) current.set_order(trial.order);
    least = std::min(least, trial.bound);
    if (may_simplify(run)) improver.improve(trial.buckets.cluster_entries() * kTrialSweeps / 2);
    if (!run.is_settled() && current.prune(*trial.clusters, trial.postsolve)) least = kNone;
  }
}

}  // namespace costshift
