#include "solver/stages/tighten.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/beliefs.h"
#include "engine/fglp.h"
#include "engine/jglp.h"
#include "platform/parallel.h"
#include "presolve/arrange.h"
#include "solver/stages/eliminate.h"

namespace costshift {

TighteningPlan tightening_plan(const Options& options, const AnnealTuning& tuning, double seconds) {
  return {.schedule = options.schedule,
          .sweeps = options.iterations,
          .seconds = seconds,
          .convergence = options.convergence,
          .tuning = tuning};
}

Tightened tighten_tables(TableStore& tables, const std::vector<EdgeUpdate>& updates,
                         const TighteningPlan& plan, const IncumbentView& incumbent,
                         const Monitor& monitor, const Stop& pause) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kTighten);
  std::optional<Sweeper> sweeper(std::in_place, tables, updates, monitor.stop, plan.streams,
                                 plan.is_sequential);
  Tightened outcome{.bound = sweeper->bound()};
  incumbent.offer_bound(outcome.bound);
  const auto offer_decoded = [&] {
    outcome.decoded = decode(tables, monitor.stop);
    incumbent.offer(outcome.decoded, tables.score(outcome.decoded));
  };
  bool decoded = false;
  int done = plan.sweeps_done;
  if (!updates.empty() && !incumbent.is_settled()) {
    outcome.end = tighten(*sweeper, plan, [&](int sweeps, double bound, bool worth_decoding) {
      for (int sweep = 0; sweep < sweeps; ++sweep)
        monitor.log.record_sweep(sweeper->effort_per_sweep());
      incumbent.offer_bound(outcome.bound = bound);
      decoded = worth_decoding;
      if (decoded) offer_decoded();
      done += sweeps;
      if (incumbent.is_settled()) return false;
      if (pause.requested() && done < plan.sweeps && bound != kImpossible) outcome.paused_at = done;
      return !outcome.paused_at;
    });
  }
  if (outcome.paused_at) return outcome;
  // Taking a large task graph apart is as slow as decoding.
  if (!decoded) parallel_invoke({offer_decoded, [&] { sweeper.reset(); }});
  return outcome;
}

TableSet run_fglp(Problem& problem, const TighteningPlan& plan, double room,
                  const IncumbentView& incumbent, const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kTighten);
  TableSet tables(problem);
  const std::vector<EdgeUpdate> updates = fglp_updates(tables, monitor.stop);
  if (sweeper_bytes(tables, updates) > room) return tables;
  tighten_tables(tables, updates, plan, incumbent, monitor);
  tables.copy_to(problem);
  return tables;
}

TightenedClusters run_jglp(const MiniBuckets& buckets, const TableSet& tables,
                           const TighteningPlan& plan, const IncumbentView& incumbent,
                           const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kTighten);
  record_plan(buckets, buckets.cluster_entries() * sizeof(double), monitor.log);
  Effort effort;
  std::shared_ptr<TableSet> clusters = fill_clusters(buckets, tables, monitor.stop, effort);
  const bool plain = plan.schedule == Schedule::kPaper;
  if (!plain) {
    pass_forward(buckets, *clusters, monitor.stop, effort);
    offer_heuristic(MiniBucketHeuristic::from_clusters(clusters), incumbent);
  }
  monitor.log.record_effort(Phase::kTighten, effort);
  const auto updates =
      plain ? paper_jglp_updates(buckets, monitor.stop) : jglp_updates(buckets, monitor.stop);
  TighteningPlan directed = plan;
  directed.has_direction = true;
  directed.streams = buckets.streams();
  return {tighten_tables(*clusters, updates, directed, incumbent, monitor), clusters};
}

Trial try_order(const Problem& problem, Order order,
                const std::function<MiniBuckets(const TableSet&)>& plan_buckets,
                const TighteningPlan& plan, const IncumbentView& incumbent,
                const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kTighten);
  Arranged arranged = arrange(problem, order.variables, monitor.stop);
  const TableSet tables(std::move(arranged.problem));
  MiniBuckets buckets = plan_buckets(tables);
  const IncumbentView own = incumbent.through(arranged.postsolve);
  return {run_jglp(buckets, tables, plan, own, monitor),
          std::move(order),
          arranged.postsolve,
          own,
          std::move(arranged.tree),
          std::move(buckets)};
}

}  // namespace costshift
