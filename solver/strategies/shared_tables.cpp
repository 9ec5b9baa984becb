// The strategy for a model whose tables fit in memory only for as long as they share potentials, as
// those of an image do. Both provers and the mini-buckets copy every table, so they are left out.
// FGLP keeps its shifts apart from the potentials, and local search reads the potentials as they
// are. They take turns, each longer than the last, until neither gains.
#include <algorithm>

#include "engine/fglp.h"
#include "graph/shifted_potentials.h"
#include "solver/stages/shared_local_search.h"
#include "solver/stages/tighten.h"
#include "solver/strategies/strategies.h"

namespace costshift {

void solve_on_shared_tables(Run& run, const Reduced& base) {
  const Tuning& tuning = run.tuning();
  Incumbent& incumbent = run.incumbent();
  run.memory().reserve(ShiftedPotentials::bytes_for(base.problem), "the shifts");
  ShiftedPotentials tables(base.problem);
  const std::vector<EdgeUpdate> updates = fglp_updates(tables, run.stop());
  run.memory().reserve(sweeper_bytes(tables, updates), "the updates");
  run.log().record([&](Statistics& statistics) { statistics.table_bytes = tables.bytes(); });
  SharedLocalSearch local_search(base, run.options().local_search ? run.threads() : 0,
                                 run.options().seed, tuning.shared_local_memory, incumbent,
                                 run.memory());

  TighteningPlan plan = tightening_plan(run.options(), INFINITY);
  for (double sweeps = tuning.fglp_fewest_sweeps; true; sweeps *= tuning.scheduler_growth) {
    const double gap = incumbent.gap();
    const Stopwatch watch;
    plan.sweeps = static_cast<int>(sweeps);
    tighten_tables(tables, updates, plan, local_search.view(), run.monitor());
    if (run.is_answered()) return;
    const double work = sweeps * tuning.sweep_work(base.problem);
    local_search.improve(tuning.shared_local_share * work, run.monitor());
    if (run.is_answered()) return;
    if (sweeps >= tuning.fglp_most_sweeps && !(incumbent.gap() < tuning.shared_stalled_gap * gap)) {
      run.watchdog().give_up(StopReason::kMemoryLimit);
    }
    // A turn must end in time to cool down, since only then does it decode a good assignment.
    const double turns_left = run.watchdog().seconds_left() / watch.seconds();
    if (turns_left < 2 * tuning.scheduler_growth) {
      sweeps = std::max(1.0, 0.9 * sweeps * turns_left / tuning.scheduler_growth);
    }
  }
}

}  // namespace costshift
