#include "solver/stages/constraint_form.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/precision.h"

namespace costshift {

ConstraintForm::ConstraintForm(Run& run, const Evidence& evidence, bool is_only_form)
    : run_(run), evidence_(evidence), is_only_form_(is_only_form) {
  for (const Model::StoredTable& table : run.source().stored_tables()) {
    entries_ += static_cast<double>(table.potential.size());
  }
}

const ConstraintProblem* ConstraintForm::problem(double budget) {
  // Of a term, a row or a literal, while their lists grow.
  constexpr double kBytesPerItem = 64;
  const Tuning& tuning = run_.tuning();
  const Model& model = run_.source();
  if (!has_tried_ && (is_natural_form() || budget >= tuning.constraints_entry_work * entries_)) {
    has_tried_ = true;
    const RunLog::SubsolverScope scope(run_.log(), "presolve");
    const double room = run_.memory().room() * (is_only_form() ? 1 : tuning.constraints_memory);
    problem_ = to_constraint_problem(
        model, evidence_, {room / kBytesPerItem, tuning.constraints_most_tables}, run_.stop());
    if (problem_) {
      memory_ = run_.memory().borrow(std::min(room, kBytesPerItem / 2 * problem_->size()),
                                     "the constraints");
    } else if (is_only_form()) {
      throw MemoryLimitError("the constraints do not fit the memory limit; raise it");
    }
  }
  return problem_ ? &*problem_ : nullptr;
}

Goal ConstraintForm::goal(std::string_view subsolver) {
  return {[this] { return most_cost(); },
          [this, subsolver](const Assignment& assignment) {
            const RunLog::Credit credit(run_.log(), subsolver);
            offer(assignment);
          }};
}

double ConstraintForm::most_cost() {
  if (run_.options().solutions == 1) return problem_->top_score - run_.incumbent().cutoff();
  const std::lock_guard lock(ranking_mutex_);
  const double last = std::max(run_.ranking().cutoff(), run_.incumbent().floor());
  return problem_->top_score -
         (run_.model().cost_scale() ? std::floor(last) + 1 : last + kLeastImprovement);
}

void ConstraintForm::offer(Assignment assignment) {
  const Model& model = run_.model();
  assignment.resize(model.visible_variable_count());
  // A method that leaves out some constraints may also have left out the evidence.
  for (const auto& [variable, observed] : evidence_) assignment[variable] = observed;
  if (run_.options().solutions > 1) {
    const double score = model.score(assignment);
    const std::lock_guard lock(ranking_mutex_);
    if (score > run_.incumbent().floor()) run_.ranking().add({score, assignment});
  }
  run_.incumbent().offer(model.complete(std::move(assignment)));
}

double ConstraintForm::offer_bound(double cost) {
  // The cutoff is read last, since all that was pruned was below it.
  const double bound = std::max(problem_->top_score - cost, run_.incumbent().best_below_cutoff());
  run_.incumbent().offer_bound(bound);
  return bound;
}

}  // namespace costshift
