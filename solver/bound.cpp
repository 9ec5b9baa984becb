#include <algorithm>
#include <utility>

#include "costshift/solve.h"
#include "engine/lean_mbe.h"
#include "solver/steps.h"
#include "solver/warm_up.h"

namespace costshift {
namespace {

// Where the user leaves z open: about a second for one pass, or for a few dozen sweeps.
constexpr double kEntriesOfOnePass = 0x1p29;
constexpr double kEntriesOfSweeps = 0x1p23;

/// The entries for a default z: fewer under a short time limit, more under a long one.
double affordable(const Run& run, double entries) {
  constexpr double kUsualSeconds = 5;
  return run.options().time_limit ? entries * run.seconds_left() / kUsualSeconds : entries;
}

void note_end(Run& run, TighteningEnd end) {
  if (end == TighteningEnd::kOutOfSweeps) run.give_up(StopReason::kIterationLimit);
  if (end == TighteningEnd::kOutOfTime) run.give_up(StopReason::kTimeLimit);
}

void bound_on_tables(Run& run, const Reduced& reduced) {
  TableSet tables(reduced.problem);
  const auto updates = run.options().method == Method::kLp ? lp_updates(tables, run.stop())
                                                           : fglp_updates(tables, run.stop());
  run.reserve(sweeper_bytes(updates), "the updates");
  run.statistics().table_bytes = tables.bytes();
  note_end(run, tighten_tables(run, tables, updates, tightening_plan(run, run.seconds_left()),
                               direct_view(run, reduced.postsolve)));
}

void bound_by_clusters(Run& run, const Reduced& reduced) {
  const Options& options = run.options();
  const auto plan_clusters = [&](const TableSet& tables) {
    const Allowance allowance{bytes_of_clusters(run), run.room(),
                              affordable(run, kEntriesOfSweeps)};
    return plan_by_z(tables, options.z, allowance, run.stop());
  };
  // A given order or number of sweeps, like the paper's schedule, asks for the scheme alone.
  const bool warms_up =
      options.schedule != Schedule::kPaper && !options.iterations && options.order.empty();
  Improver improver(run, reduced, warms_up ? 1 : 0);
  ShrinkingProblem current(run, reduced, improver);
  current.set_order(choose_order(run, reduced, true));
  if (warms_up) {
    const MiniBuckets buckets = plan_clusters(
        TableSet(arrange(current.problem(), current.order()->variables, run.stop()).problem));
    record_plan(run, buckets, 0);
    if (buckets.split_buckets() > 0) warm_up(run, current, improver, buckets.z());
    if (run.is_settled()) return;
  }
  const TighteningPlan plan = tightening_plan(run, run.seconds_left());
  Trial trial =
      try_order(run, current.problem(), *current.order(), plan_clusters, plan, current.incumbent());
  if (plan.schedule != Schedule::kPaper && !run.is_settled()) {
    compile_clusters(run, trial.buckets, std::move(trial.clusters), trial.incumbent);
  }
  note_end(run, trial.end);
}

void bound_by_elimination(Run& run, const std::shared_ptr<const TableSet>& tables,
                          const IncumbentView& incumbent) {
  const Options& options = run.options();
  const MomentMatching matching =
      options.method == Method::kMbeMm ? MomentMatching::kMaxMarginals : MomentMatching::kNone;
  const Allowance keeping{bytes_of_messages(run, matching), run.room(),
                          affordable(run, kEntriesOfOnePass)};
  Allowance freeing = keeping;
  freeing.bytes_needed = [&](const MiniBuckets& buckets) {
    return LeanMbe(buckets, *tables, matching, run.stop()).bytes_to_bound();
  };
  const std::optional<int> z = options.method == Method::kBe ? SizeLimit{}.z : options.z;
  const MiniBuckets buckets = plan_by_z(*tables, z, z ? freeing : keeping, run.stop());
  if (keeping.bytes_needed(buckets) <= run.room()) {
    record_plan(run, buckets, keeping.bytes_needed(buckets));
    compile_messages(run, buckets, tables, matching, incumbent);
  } else if (!eliminate_leanly(run, buckets, *tables, matching, incumbent)) {
    // There was no room to decode, so the assignment comes from a smaller pass.
    Allowance smaller = keeping;
    smaller.entries = buckets.cluster_entries() / 32;
    compile_messages(run, plan_by_entries(*tables, z, smaller, run.stop()), tables, matching,
                     {incumbent.assignment, [](double) {}});
  }
  if (options.method == Method::kBe) run.record_z(buckets.z());
}

}  // namespace

Result bound(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  Run run(model, options, control);
  return run.execute([&] {
    const Reduced reduced = condition_model(run, evidence);
    if (run.is_settled()) return;
    if (options.method == Method::kLp || options.method == Method::kFglp) {
      return bound_on_tables(run, reduced);
    }
    if (options.method == Method::kJglp) return bound_by_clusters(run, reduced);
    const Arranged arranged = arrange_along(run, reduced, choose_order(run, reduced, true));
    const auto tables = std::make_shared<const TableSet>(arranged.problem);
    const IncumbentView incumbent = direct_view(run, arranged.postsolve);
    bound_by_elimination(run, tables, incumbent);
  });
}

}  // namespace costshift
