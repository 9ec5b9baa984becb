// The strategy for a model whose tables fit in memory only for as long as they share potentials,
// and which is no graph of pairs. Both searches and the mini-buckets copy every table, so they are
// left out. Sequential FGLP keeps its shifts apart from the potentials, and local search reads the
// potentials as they are. They take turns, each longer than the last, until neither gains.
#include <algorithm>
#include <utility>

#include "engine/fglp.h"
#include "graph/shifted_potentials.h"
#include "solver/scheduler/scheduler.h"
#include "solver/stages/shared_local_search.h"
#include "solver/stages/tighten.h"
#include "solver/strategies/strategies.h"

namespace costshift {

void solve_on_shared_tables(Run& run, const Reduced& base) {
  const Tuning& tuning = run.tuning();
  run.memory().reserve(ShiftedPotentials::bytes_for(base.problem), "the shifts");
  ShiftedPotentials tables(base.problem);
  const std::vector<EdgeUpdate> updates = fglp_updates(tables, run.stop());
  run.memory().reserve(sweeper_bytes(tables, updates), "the updates");
  run.log().record([&](Statistics& statistics) { statistics.table_bytes = tables.bytes(); });
  SharedLocalSearch local_search(base, run.options().local_search ? run.threads() : 0,
                                 run.options().seed, run.tuning(), tuning.shared_local_memory,
                                 run.incumbent(), run.memory());

  TighteningPlan plan = tightening_plan(run.options(), run.tuning(), INFINITY);
  plan.has_direction = plan.is_sequential = true;
  const double sweep_work = 2 * tuning.sweep_work(base.problem);
  double last_gap = INFINITY;
  Scheduler scheduler(run, {tuning.fglp_fewest_sweeps * sweep_work});
  scheduler.add("fglp", [&](double work) {
    plan.sweeps = static_cast<int>(std::min(work / sweep_work, tuning.shared_most_sweeps));
    // Sweeps that are interrupted decode nothing.
    plan.seconds = run.watchdog().seconds_left() / (1 + tuning.shared_local_share);
    tighten_tables(tables, updates, plan, local_search.view(), run.monitor());
    return StepEnd::kGoOn;
  });
  scheduler.add("local_search", [&](double) {
    local_search.improve(tuning.shared_local_share * *plan.sweeps * sweep_work, run.monitor());
    const double gap = run.incumbent().gap();
    const bool has_stalled = !(gap < tuning.shared_stalled_gap * std::exchange(last_gap, gap));
    if (has_stalled && *plan.sweeps >= tuning.shared_most_sweeps && !run.is_answered()) {
      run.watchdog().give_up(StopReason::kMemoryLimit);
    }
    return StepEnd::kGoOn;
  });
  scheduler.run();
}

}  // namespace costshift
