#include "solver/shrinking_problem.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/beliefs.h"
#include "presolve/simplify.h"

namespace costshift {

bool may_simplify(const Run& run) {
  return run.options().simplify && run.options().solutions == 1;
}

ShrinkingProblem::ShrinkingProblem(Run& run, const Reduced& base, Improver& improver)
    : run_(run), base_(base), improver_(improver), current_{base.problem, {}} {}

IncumbentView ShrinkingProblem::incumbent() const {
  // The pruned values cannot lead to an improvement, but may lead to anything less.
  return through(
      {[this](const Assignment& found) { improver_.offer(found); },
       [this](double bound) {
         run_.offer_bound(was_pruned_ ? std::max(bound, run_.best_below_cutoff()) : bound);
       }},
      current_.postsolve);
}

Postsolve ShrinkingProblem::to_model() const {
  Postsolve postsolve = base_.postsolve;
  postsolve.append(current_.postsolve);
  return postsolve;
}

void ShrinkingProblem::set_order(Order order) {
  const std::vector<int>& given = run_.options().order;
  run_.record_order(given.empty() ? to_model().restore_order(order.variables) : given, order.width);
  order_ = std::move(order);
}

bool ShrinkingProblem::prune(const TableSet& tables, const Postsolve& postsolve) {
  constexpr double kWorthwhileShare = 0.02;
  constexpr double kMarkedlySmaller = 0.85;
  if (!may_simplify(run_)) return false;
  const Run::PhaseScope phase(run_, Phase::kSimplify);
  ValueSet hopeful(tables.domains());
  remove_hopeless_values(tables, run_.cutoff(), hopeful, run_.stop());
  if (hopeful.removed_share() < kWorthwhileShare) return false;

  std::vector<int> own(tables.domains().size());
  std::iota(own.begin(), own.end(), 0);
  own = postsolve.restore_order(std::move(own));
  ValueSet values(problem().domains);
  for (int variable = 0; variable < own.size(); ++variable) {
    for (int value = 0; value < tables.domains()[variable]; ++value) {
      if (!hopeful.contains(variable, value)) values.remove(own[variable], value);
    }
  }
  was_pruned_ = true;
  const double entries = problem().entries();
  advance(simplify(std::move(problem()), std::move(values), run_.stop()));
  return problem().entries() <= kMarkedlySmaller * entries;
}

bool ShrinkingProblem::try_to_merge_twins(double entries) {
  constexpr std::size_t kFewestTwins = 32;
  constexpr double kShareOfMemory = 0.05;  // the table is copied several times
  if (!may_simplify(run_) || run_.options().z || problem().variable_count() <= kFewestTwins)
    return false;
  const Run::PhaseScope phase(run_, Phase::kSimplify);
  const double most_entries =
      std::min(entries / kFewestTwins, kShareOfMemory * run_.room() / sizeof(double));
  const Twins twins = find_twins(problem(), most_entries, run_.stop());
  if (twins.variables.size() < kFewestTwins || twins.work > entries) return false;
  run_.reserve(4 * sizeof(double) * entry_count(twins.neighbours, problem().domains),
               "merging variables");
  advance(eliminate_twins(std::move(problem()), twins, run_.stop()));
  return true;
}

void ShrinkingProblem::advance(Reduced smaller) {
  const Postsolve step = smaller.postsolve;
  current_.advance(std::move(smaller));
  if (order_) order_ = evaluate_order(problem(), step.reduce_order(order_->variables));
}

}  // namespace costshift
