#include "solver/stages/shrinking_problem.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/beliefs.h"
#include "presolve/harden.h"
#include "presolve/simplify.h"
#include "presolve/twins.h"
#include "solver/stages/prepare.h"

namespace costshift {

ShrinkingProblem::ShrinkingProblem(Run& run, const Reduced& base, IncumbentView incumbent)
    : run_(&run),
      problem_(base.problem),
      to_model_(base.postsolve),
      incumbent_(std::move(incumbent)) {}

ProblemProgress ShrinkingProblem::saved() const {
  return {{problem_, incumbent_.to_base()}, order_ ? order_->variables : std::vector<int>()};
}

ShrinkingProblem ShrinkingProblem::resumed(const ProblemProgress& saved) const {
  ShrinkingProblem smaller = *this;
  smaller.advance(saved.reduced);
  if (!saved.order.empty()) smaller.set_order(evaluate_order(smaller.problem_, saved.order));
  smaller.incumbent_ = smaller.incumbent_.after_pruning();
  return smaller;
}

void ShrinkingProblem::set_order(Order order) {
  record_order(order, to_model_, run_->options(), run_->log());
  order_ = std::move(order);
}

void ShrinkingProblem::choose_order() {
  set_order(costshift::choose_order(problem_, to_model_, run_->options(), true,
                                    run_->memory().room(), run_->monitor()));
}

bool ShrinkingProblem::prune(const TableSet& tables, const Postsolve& postsolve) {
  if (!run_->may_simplify()) return false;
  const RunLog::PhaseScope phase(run_->log(), Phase::kSimplify);
  const Tuning& tuning = run_->tuning();
  ValueSet remaining(tables.domains());
  remove_hopeless_values(tables, incumbent_.cutoff(), remaining, run_->stop());
  if (remaining.removed() == 0 || remaining.removed_share() < tuning.presolve_worth_pruning)
    return false;

  std::vector<int> own(tables.domains().size());
  std::iota(own.begin(), own.end(), 0);
  own = postsolve.restore_order(std::move(own));
  ValueSet values(problem_.domains);
  for (int variable = 0; variable < own.size(); ++variable) {
    for (int value = 0; value < tables.domains()[variable]; ++value) {
      if (!remaining.contains(variable, value)) values.remove(own[variable], value);
    }
  }
  incumbent_ = incumbent_.after_pruning();
  const double entries = problem_.entries();
  advance(simplify(std::move(problem_), std::move(values), run_->stop(), tuning.presolve()));
  return problem_.entries() <= tuning.presolve_restart * entries;
}

void ShrinkingProblem::harden() {
  if (run_->may_simplify() && costshift::harden(problem_, incumbent_.cutoff(), run_->stop())) {
    incumbent_ = incumbent_.after_pruning();
  }
}

bool ShrinkingProblem::try_to_merge_twins(double entries) {
  const double fewest = run_->tuning().presolve_fewest_twins;
  if (!run_->may_simplify() || run_->options().z || problem_.variable_count() <= fewest)
    return false;
  const RunLog::PhaseScope phase(run_->log(), Phase::kSimplify);
  const double most_entries =
      std::min(entries / fewest,
               run_->tuning().presolve_twins_memory * run_->memory().room() / sizeof(double));
  const Twins twins = find_twins(problem_, most_entries, run_->stop());
  if (twins.variables.size() < fewest || twins.work > entries) return false;
  run_->memory().reserve(4 * sizeof(double) * entry_count(twins.neighbours, problem_.domains),
                         "merging variables");
  advance(eliminate_twins(std::move(problem_), twins, run_->stop()));
  return true;
}

void ShrinkingProblem::advance(Reduced smaller) {
  problem_ = std::move(smaller.problem);
  to_model_.append(smaller.postsolve);
  incumbent_ = incumbent_.through(smaller.postsolve);
  if (order_) order_ = evaluate_order(problem_, smaller.postsolve.reduce_order(order_->variables));
}

}  // namespace costshift
