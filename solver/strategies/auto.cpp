// `auto`: the scheduler runs every subsolver of the portfolio on the simplified model.
#include <algorithm>
#include <utility>

#include "engine/sizing.h"
#include "presolve/arrange.h"
#include "presolve/simplify.h"
#include "solver/checkpointer.h"
#include "solver/scheduler/scheduler.h"
#include "solver/steering/solve_once.h"
#include "solver/strategies/strategies.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

constexpr std::string_view kPursuit = "cluster_pursuit";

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

void follow(const ProofPlan& plan, SharedState& shared, Scheduler& scheduler) {
  if (plan.rounds.budget <= first_budget(shared.tuning, shared.base.problem, shared.run.threads()))
    return;
  // A smaller round may do as well, but pursuit spends no more than it needs in any.
  SchedulerProgress rounds = plan.rounds;
  if (plan.finisher != kPursuit || !plan.shifts) rounds.budget *= shared.tuning.plan_budget;
  scheduler.follow(rounds, plan.finisher, plan.shifts ? kPursuit : "");
  shared.first_shifts = plan.shifts;
  if (plan.order.size() != shared.run.model().variable_count()) return;
  shared.current.set_order(
      evaluate_order(shared.base.problem, shared.base.postsolve.reduce_order(plan.order)));
  shared.orders.keep_order();
}

/// Those of cluster pursuit, if it has ended the proof or the others have built on it.
std::shared_ptr<const PursuitShifts> shifts_to_keep(SharedState& shared,
                                                    std::string_view finisher) {
  if (finisher != kPursuit && !shared.builds_on_pursuit) return nullptr;
  if (!shared.pursued) return shared.first_shifts;
  auto& [problem, stage] = *shared.pursued;
  Assignment best = shared.local_search.incumbent_in_base();
  best.resize(problem.variable_count());
  std::optional<Shifts> shifts = Shifts::between(shared.base, std::move(problem), std::move(best));
  return shifts ? std::make_shared<const PursuitShifts>(PursuitShifts{std::move(*shifts), stage})
                : nullptr;
}

}  // namespace

void resume_auto(Run& run, const Reduced& base, const Evidence& evidence) {
  SharedState shared(run, base, evidence);
  Scheduler scheduler(run, {.first_budget = first_budget(run.tuning(), base.problem, run.threads()),
                            .skips_rounds = true});
#define COSTSHIFT_ADD(name, turn) \
  if (auto subsolver = make_##name(shared)) scheduler.add(Turn::turn, std::move(subsolver));
  COSTSHIFT_PORTFOLIO(COSTSHIFT_ADD)
#undef COSTSHIFT_ADD

  Checkpointer* checkpointer = run.checkpointer();
  if (const auto saved = checkpointer != nullptr ? checkpointer->saved().rounds : nullptr) {
    scheduler.load(saved->scheduler);
    shared.replace_current(shared.current.resumed(saved->problem));
    shared.heuristic.resume(saved->heuristic, shared.local_search.view());
  }
  if (run.options().z && shared.uses_heuristics()) refuse_z_if_too_large(run, shared.current);
  if (run.plan() != nullptr && *run.plan()) {
    follow(**run.plan(), shared, scheduler);
    run.plan()->reset();
  }
  SchedulerProgress last_round;
  const auto on_round = [&] {
    shared.heuristic.begin_round();
    if (run.plan() != nullptr) last_round = scheduler.shares();
    if (checkpointer == nullptr) return;
    checkpointer->set_rounds({shared.current.saved(), shared.heuristic.state(), scheduler.save()});
  };
  try {
    scheduler.run(on_round);
  } catch (const Interrupted&) {
    if (!run.is_answered()) throw;  // or else one subsolver has stopped the others
  }
  if (run.plan() != nullptr && run.is_answered()) {
    const std::optional<Order>& order = shared.current.order();
    *run.plan() = {
        std::move(last_round), std::string(scheduler.finisher()),
        order ? shared.current.to_model().restore_order(order->variables) : std::vector<int>(),
        shifts_to_keep(shared, scheduler.finisher())};
    // Without the shifts that it stood on, that round would not end the next proof.
    if (shared.builds_on_pursuit && !(*run.plan())->shifts) run.plan()->reset();
  }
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
