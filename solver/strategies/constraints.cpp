// The strategy for models with constraints or long clauses, before any table is made of them or
// copied. It is the only one for constraints that are too large to be written as tables.
#include "solver/subsolvers/constraints.h"

#include <algorithm>
#include <utility>

#include "constraints/branch_and_bound.h"
#include "constraints/cliques.h"
#include "solver/checkpointer.h"
#include "solver/scheduler/scheduler.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

const ConstraintProblem* checked_problem(Run& run, const Evidence& evidence, ConstraintForm& form) {
  if (run.model().cost_scale()) check_costs(run.model());
  check_evidence(run.model(), evidence);
  const ConstraintProblem* problem = form.problem(INFINITY);
  if (problem != nullptr) form.offer_bound(0);
  return problem;
}

}  // namespace

bool solve_on_constraints(Run& run, const Evidence& evidence, bool has_no_tables) {
  const Tuning& tuning = run.tuning();
  ConstraintForm form(run, evidence, has_no_tables);
  if (!form.is_only_form() && (!form.is_natural_form() || run.options().solutions > 1))
    return false;
  // About what the first rounds on the tables would take.
  const double last_budget =
      form.is_only_form()
          ? INFINITY
          : std::min(tuning.constraints_first_work * unshared_bytes(run.model()) / sizeof(double),
                     tuning.constraints_most_first_work);
  if (last_budget < tuning.scheduler_first_budget) return false;
  const ConstraintProblem* problem = checked_problem(run, evidence, form);
  // Without costs, the SAT solver is the one to go first.
  if (!form.is_only_form() && (problem == nullptr || problem->highest_cost() == 0)) return false;

  Scheduler scheduler(run, {tuning.scheduler_first_budget});
  if (auto cores = make_cores(run, form)) scheduler.add(Turn::kBackground, std::move(cores));
  if (auto weighting = make_weighting(run, form, Company::kNone))
    scheduler.add(Turn::kAnyTime, std::move(weighting));
  scheduler.add(Turn::kAnyTime, make_lagrangian_search(run, form, Company::kNone));
  Checkpointer* checkpointer = form.is_only_form() ? run.checkpointer() : nullptr;
  if (checkpointer != nullptr) {
    if (const auto saved = checkpointer->saved().rounds) scheduler.load(saved->scheduler);
    checkpointer->set_base(nullptr);  // a run with more memory may have had tables
  }
  const auto save = [&] {
    if (checkpointer != nullptr) checkpointer->set_rounds({{}, {}, scheduler.save()});
  };
  scheduler.run(save, last_budget);
  return form.is_only_form() || run.is_answered();
}

void bound_on_constraints(Run& run, const Evidence& evidence) {
  ConstraintForm form(run, evidence, true);
  const ConstraintProblem& problem = *checked_problem(run, evidence, form);
  const RunLog::SubsolverScope scope(run.log(), "lagrangian_search");
  const RunLog::PhaseScope phase(run.log(), Phase::kTighten);
  const double bytes = 3 * LagrangianSearch::bytes_per_thread(problem);
  run.memory().reserve(bytes, "the multipliers");
  const Tuning& tuning = run.tuning();
  LagrangianSearch search(with_cliques(problem, tuning.lagrangian_clique_work, run.stop()), tuning,
                          form.goal("lagrangian_search"), bytes);
  search.tighten_root(
      run.options().iterations.value_or(static_cast<int>(tuning.lagrangian_root_iterations)),
      run.stop());
  form.offer_bound(search.bound());
  run.stop().throw_if_requested();
}

}  // namespace costshift
