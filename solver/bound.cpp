#include <algorithm>
#include <utility>

#include "costshift/config.h"
#include "costshift/solve.h"
#include "engine/fglp.h"
#include "engine/lp.h"
#include "engine/sizing.h"
#include "graph/shifted_potentials.h"
#include "solver/conflict.h"
#include "solver/precision/maximum.h"
#include "solver/precision/rescale.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/prepare.h"
#include "solver/stages/tighten.h"
#include "solver/strategies/strategies.h"
#include "solver/strategies/warm_up.h"
#include "solver/sums/noisy_nodes.h"

namespace costshift {
namespace {

/// The entries for a default z: fewer under a short time limit, more under a long one.
double affordable(Run& run, double entries) {
  if (!run.options().time_limit) return entries;
  return entries * run.watchdog().seconds_left() / run.tuning().bound_seconds;
}

void note_end(Watchdog& watchdog, TighteningEnd end) {
  if (end == TighteningEnd::kOutOfSweeps) watchdog.give_up(StopReason::kIterationLimit);
  if (end == TighteningEnd::kOutOfTime) watchdog.give_up(StopReason::kTimeLimit);
}

void bound_on_tables(Run& run, const Reduced& reduced, TableStore& tables,
                     const std::vector<EdgeUpdate>& updates) {
  run.memory().reserve(sweeper_bytes(tables, updates), "the updates");
  run.log().record([&](Statistics& statistics) { statistics.table_bytes = tables.bytes(); });
  const TighteningPlan plan =
      tightening_plan(run.options(), run.tuning(), run.watchdog().seconds_left());
  note_end(run.watchdog(),
           tighten_tables(tables, updates, plan, {run.incumbent(), reduced}, run.monitor()).end);
}

void bound_by_clusters(Run& run, const Reduced& reduced) {
  const Options& options = run.options();
  const auto plan_clusters = [&](const TableSet& tables) {
    const Allowance allowance{bytes_of_clusters(run.threads()), run.memory().room(),
                              affordable(run, run.tuning().bound_swept_entries)};
    return plan_by_z(tables, options.z, allowance, run.stop());
  };
  // A given order or number of sweeps, like the paper's schedule, asks for the scheme alone.
  const bool warms_up =
      options.schedule != Schedule::kPaper && !options.iterations && options.order.empty();
  SharedLocalSearch local_search(reduced, warms_up && options.local_search ? 1 : 0, options.seed,
                                 run.tuning(), run.tuning().local_memory, run.incumbent(),
                                 run.memory());
  ShrinkingProblem current(run, reduced, local_search.view());
  current.choose_order();
  if (warms_up) {
    const MiniBuckets buckets = plan_clusters(
        TableSet(arrange(current.problem(), current.order()->variables, run.stop()).problem));
    record_plan(buckets, 0, run.log());
    if (buckets.split_buckets() > 0) warm_up(run, current, local_search, buckets.z());
    if (run.incumbent().is_settled()) return;
  }
  const TighteningPlan plan = tightening_plan(options, run.tuning(), run.watchdog().seconds_left());
  Trial trial = try_order(current.problem(), *current.order(), plan_clusters, plan,
                          current.incumbent(), run.monitor());
  if (plan.schedule != Schedule::kPaper && !run.incumbent().is_settled()) {
    compile_clusters(trial.buckets, std::move(trial.clusters), trial.incumbent, run.monitor());
  }
  note_end(run.watchdog(), trial.end);
}

void bound_by_elimination(Run& run, const Reduced& reduced) {
  const Options& options = run.options();
  const Arranged arranged =
      order_and_arrange(reduced, options, true, run.memory().room(), run.monitor());
  const auto tables = std::make_shared<const TableSet>(arranged.problem);
  const IncumbentView incumbent(run.incumbent(), arranged);
  const MomentMatching matching =
      options.method == Method::kMbeMm ? MomentMatching::kMaxMarginals : MomentMatching::kNone;
  const Allowance keeping{bytes_of_messages(matching, run.threads()), run.memory().room(),
                          affordable(run, run.tuning().bound_pass_entries)};
  Allowance freeing = keeping;
  freeing.bytes_needed = [&](const MiniBuckets& buckets) {
    return LeanMbe(buckets, *tables, matching, run.stop()).bytes_to_bound();
  };
  const std::optional<int> z = options.method == Method::kBe ? SizeLimit{}.z : options.z;
  const MiniBuckets buckets = plan_by_z(*tables, z, z ? freeing : keeping, run.stop());
  if (keeping.bytes_needed(buckets) <= keeping.bytes) {
    record_plan(buckets, keeping.bytes_needed(buckets), run.log());
    compile_messages(buckets, tables, matching, incumbent, run.monitor());
    return;
  }
  if (LeanMbe pass(buckets, *tables, matching, run.stop());
      eliminate_leanly(pass, keeping.bytes, incumbent, run.monitor())) {
    return;
  }
  // There was no room to decode, so the assignment, but not the bound, comes from a smaller pass.
  const RunLog::PhaseScope phase(run.log(), Phase::kEliminate);
  Allowance smaller = keeping;
  smaller.entries = buckets.cluster_entries() / 32;
  Effort effort;
  const Assignment assignment = eliminate(plan_by_entries(*tables, z, smaller, run.stop()), tables,
                                          matching, run.stop(), effort)
                                    .decode();
  run.log().record_effort(Phase::kEliminate, effort);
  incumbent.offer(assignment, tables->score(assignment));
}

/// `model` is the `original`, or its stand-in.
Result bound_as_it_is(const Model& model, const Model& original, const Options& options,
                      const Evidence& evidence, const Control& control) {
  Run run(model, options, control, Run::Tables::kIfTheyFit);
  Result result = run.execute([&] {
    if (!run.model().constraints().empty() &&
        (options.method == Method::kLp || options.method == Method::kFglp)) {
      return bound_on_constraints(run, evidence);
    }
    const Conditioned reduced =
        condition_model(run, evidence, {.may_share = options.method == Method::kFglp});
    if (run.incumbent().is_settled()) return;
    const RunLog::SubsolverScope scope(run.log(), name_of(options.method));
    if (reduced.must_share) {
      run.memory().reserve(ShiftedPotentials::bytes_for(reduced.problem), "the shifts");
      ShiftedPotentials tables(reduced.problem);
      return bound_on_tables(run, reduced, tables, fglp_updates(tables, run.stop()));
    }
    if (options.method == Method::kLp || options.method == Method::kFglp) {
      TableSet tables(reduced.problem);
      return bound_on_tables(run, reduced, tables,
                             options.method == Method::kLp ? lp_updates(tables, run.stop())
                                                           : fglp_updates(tables, run.stop()));
    }
    if (options.method == Method::kJglp) return bound_by_clusters(run, reduced);
    bound_by_elimination(run, reduced);
  });
  if (result.status == Status::kInfeasible) explain_infeasibility(run, original, evidence, result);
  return result;
}

}  // namespace

Result bound(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  validate(options);
  if (model.has_wide_noisy_nodes()) {
    return on_own_factors(model, bound(noisy_tables_within_limit(model, options, control), options,
                                       evidence, control));
  }
  Options settings = options;
  settings.solutions = 1;
  if (options.method == Method::kBe) settings.z.reset();
  if (!needs_rescaling(model, Operation::kMaximise)) {
    return bound_as_it_is(model, model, settings, evidence, control);
  }
  Control timed = control;
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  std::optional<Result> stopped;
  const std::optional<Rescaled> rescaled =
      rescale(model, settings, evidence, timed, Operation::kMaximise, {}, stopped);
  if (stopped) return std::move(*stopped);
  if (!rescaled) return bound_as_it_is(model, model, settings, evidence, timed);
  Maximum maximum(model, 1);
  const Control watched = maximum.control_for(*rescaled, timed);
  maximum.take(*rescaled, bound_as_it_is(rescaled->model, model, settings, evidence, watched), 1);
  return std::move(maximum).result();
}

}  // namespace costshift
