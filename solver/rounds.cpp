#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "engine/beliefs.h"
#include "graph/reduce/simplify.h"
#include "graph/tune.h"
#include "solver/proof.h"
#include "solver/strategies.h"

namespace costshift {

void solve_in_rounds(Run& run, Reduced current) {
  const bool may_simplify = run.options().simplify && run.options().solutions == 1;
  if (may_simplify) {
    const Run::PhaseScope phase(run, Phase::kSimplify);
    ValueSet values(current.problem.domains);
    current.advance(simplify(std::move(current.problem), std::move(values), run.stop()));
  }
  if (current.problem.constant == kImpossible) return run.offer_bound(kImpossible);
  const Arranged arranged = arrange_along(run, current, choose_order(run, current, TUNE("SW", 0)));
  const Findings findings = direct_findings(run, arranged.lifting);
  auto tables = std::make_shared<TableSet>(arranged.problem);
  const auto note = [&](const char* what) {
    if (TUNE("V", 0)) std::fprintf(stderr, "%.3f %s\n", run.seconds(), what);
  };
  note("ordered");
  const MiniBuckets buckets = plan_by_entries(
      *tables, {bytes_of_clusters(run), run.room() * 0.75, std::exp2(TUNE("E", 22))}, run.stop());
  record_plan(run, buckets, 0);
  TighteningPlan plan = tightening_plan(run, INFINITY);
  auto clusters = tighten_clusters(run, buckets, *tables, plan, findings);
  note("tightened");
  Guide guide;
  if (TUNE("E2", 0) == 0) {
    guide = compile_clusters(run, buckets, clusters, findings);
  } else if (TUNE("E2", 0) > 0) {
    const MiniBuckets wide =
        plan_by_entries(*clusters,
                        {bytes_of_messages(run, *clusters, Matching::kMaxMarginals),
                         run.room() * 0.75, std::exp2(TUNE("E2", 0))},
                        run.stop());
    record_plan(run, wide, 0);
    guide = compile_messages(run, wide, clusters, Matching::kMaxMarginals, findings);
  }
  if (TUNE("V", 0))
    std::fprintf(stderr, "%.3f n=%d h=%d bound %.4f\n", run.seconds(), arranged.tree.size(),
                 arranged.tree.height(), guide.bound());
  Proof proof(run, guide, arranged.tree, findings, run.room() - guide.bytes());
  while (!proof.is_finished()) proof.pass();
  proof.list_runners_up(arranged.lifting);
}

}  // namespace costshift
