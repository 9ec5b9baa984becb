#include <algorithm>
#include <utility>

#include "costshift/solve.h"
#include "graph/tune.h"
#include "solver/steps.h"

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
  const auto matches = run.options().method == Method::kLp ? overlap_matches(tables, run.stop())
                                                           : variable_matches(tables, run.stop());
  run.reserve(sweeper_bytes(matches), "the updates");
  run.statistics().table_bytes = tables.bytes();
  note_end(run, tighten_tables(run, tables, matches, tightening_plan(run, run.seconds_left()),
                               direct_findings(run, reduced.lifting)));
}

void bound_by_clusters(Run& run, const TableSet& tables, const Findings& findings) {
  const Allowance allowance{bytes_of_clusters(run), run.room(), affordable(run, kEntriesOfSweeps)};
  const MiniBuckets buckets = plan_by_z(tables, run.options().z, allowance, run.stop());
  record_plan(run, buckets, buckets.cluster_entries() * sizeof(double));
  const TighteningPlan plan = tightening_plan(run, run.seconds_left());
  TighteningEnd end{};
  auto clusters = tighten_clusters(run, buckets, tables, plan, findings, &end);
  if (plan.schedule != Schedule::kPaper && !run.is_settled()) {
    compile_clusters(run, buckets, std::move(clusters), findings);
  }
  note_end(run, end);
}

void bound_by_elimination(Run& run, const std::shared_ptr<const TableSet>& tables,
                          const Findings& findings) {
  const Options& options = run.options();
  const Matching matching =
      options.method == Method::kMbeMm ? Matching::kMaxMarginals : Matching::kNone;
  const Allowance keeping{bytes_of_messages(run, *tables, matching), run.room(),
                          affordable(run, kEntriesOfOnePass)};
  Allowance freeing = keeping;
  freeing.bytes_needed = [&](const MiniBuckets& buckets) {
    return bound_only_bytes(buckets, tables->domains(), matching);
  };
  const std::optional<int> z = options.method == Method::kBe ? SizeLimit{}.z : options.z;
  const MiniBuckets buckets = plan_by_z(*tables, z, z ? freeing : keeping, run.stop());
  const bool can_keep = keeping.bytes_needed(buckets) <= run.room();
  record_plan(run, buckets, (can_keep ? keeping : freeing).bytes_needed(buckets));
  if (options.method == Method::kBe) run.record_z(buckets.z());
  if (can_keep) {
    compile_messages(run, buckets, tables, matching, findings);
    return;
  }

  // Decoding needs every message, so the assignment comes from a smaller pass.
  Allowance smaller = keeping;
  smaller.entries = buckets.cluster_entries() / 32;
  compile_messages(run, plan_by_entries(*tables, smaller, run.stop()), tables, matching,
                   {findings.assignment, [](double) {}});
  const Run::PhaseScope phase(run, Phase::kEliminate);
  Effort effort;
  run.offer_bound(eliminate_for_bound(buckets, *tables, matching, run.stop(), effort));
  run.record_effort(Phase::kEliminate, effort);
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
    const Arranged arranged =
        arrange_along(run, reduced, choose_order(run, reduced, TUNE("SW", 1)));
    const auto tables = std::make_shared<const TableSet>(arranged.problem);
    const Findings findings = direct_findings(run, arranged.lifting);
    if (options.method == Method::kJglp) return bound_by_clusters(run, *tables, findings);
    bound_by_elimination(run, tables, findings);
  });
}

}  // namespace costshift
