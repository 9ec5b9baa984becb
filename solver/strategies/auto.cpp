// `auto`: the scheduler runs every subsolver of the portfolio on the simplified model.
#include <algorithm>
#include <utility>

#include "engine/sizing.h"
#include "presolve/arrange.h"
#include "presolve/simplify.h"
#include "solver/checkpointer.h"
#include "solver/scheduler/scheduler.h"
#include "solver/strategies/strategies.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

/// Rounds too small to keep the threads busy are skipped. The rest have the budgets of one thread.
double first_budget(const Tuning& tuning, const Problem& problem, int threads) {
  const double least = tuning.scheduler_first_budget;
  double budget = std::max(least, tuning.scheduler_budget_per_table * problem.tables.size());
  while (budget * tuning.scheduler_growth <= least * threads / 2) budget *= tuning.scheduler_growth;
  return budget;
}

void refuse_z_if_too_large(Run& run, ShrinkingProblem& current) {
  current.choose_order();
  const TableSet tables(arrange(current.problem(), current.order()->variables, run.stop()).problem);
  plan_by_z(tables, run.options().z,
            {bytes_of_messages(MomentMatching::kMaxMarginals, run.threads()), run.memory().room()},
            run.stop());
}

}  // namespace

void resume_auto(Run& run, const Reduced& base, const Evidence& evidence) {
  SharedState shared(run, base, evidence);
  Scheduler scheduler(run, {first_budget(run.tuning(), base.problem, run.threads())});
#define COSTSHIFT_ADD(name, turn) \
  if (auto subsolver = make_##name(shared)) scheduler.add(Turn::turn, std::move(subsolver));
  COSTSHIFT_PORTFOLIO(COSTSHIFT_ADD)
#undef COSTSHIFT_ADD

  Checkpointer* checkpointer = run.checkpointer();
  if (const auto saved = checkpointer != nullptr ? checkpointer->saved().rounds : nullptr) {
    scheduler.load(saved->scheduler);
    shared.current = shared.current.resumed(saved->problem);
    shared.heuristic.resume(saved->heuristic, shared.local_search.view());
  }
  if (run.options().z && shared.uses_heuristics()) refuse_z_if_too_large(run, shared.current);
  scheduler.run([&] {
    shared.heuristic.begin_round();
    if (checkpointer == nullptr) return;
    checkpointer->set_rounds({shared.current.saved(), shared.heuristic.state(), scheduler.save()});
  });
  if (AndOrSearch* search = shared.heuristic.search()) search->rank_solutions();
}

void solve_with_auto(Run& run, Reduced conditioned, const Evidence& evidence) {
  if (try_to_solve_as_narrow(run, conditioned)) return;
  if (run.may_simplify()) {
    const RunLog::SubsolverScope scope(run.log(), "presolve");
    const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
    ValueSet values(conditioned.problem.domains);
    conditioned.advance(simplify(std::move(conditioned.problem), std::move(values), run.stop(),
                                 run.tuning().presolve()));
  }
  const auto base = std::make_shared<const Reduced>(std::move(conditioned));
  if (run.checkpointer() != nullptr) run.checkpointer()->set_base(base);
  resume_auto(run, *base, evidence);
}

}  // namespace costshift
