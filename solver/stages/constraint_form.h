#pragma once

#include <mutex>
#include <optional>
#include <string_view>

#include "constraints/goal.h"
#include "constraints/problem.h"
#include "solver/run.h"

namespace costshift {

/// The run's model as linear constraints, for the subsolvers that work on those, and the incumbent
/// as they see it.
class ConstraintForm {
 public:
  /// Both must outlive it.
  ConstraintForm(Run& run, const Evidence& evidence, bool is_only_form);

  /// Whether the run has nothing else, as the constraints are too large for tables.
  bool is_only_form() const { return is_only_form_; }
  /// Whether the model has constraints, or much of it may be the chains of long clauses.
  bool is_natural_form() const {
    const Model& model = run_.source();
    return !model.constraints().empty() || 4 * model.hidden_variable_count() > model.factor_count();
  }

  /// Made at the first call whose budget covers that. Null before, and if the model is not of this
  /// kind or too large. One thread at a time. Throws MemoryLimitError for the only form.
  const ConstraintProblem* problem(double budget);

  /// Once there is a problem, any thread may call these.
  Goal goal(std::string_view subsolver);
  /// Takes a cost that no wanted assignment is below, and returns it as a bound on the score.
  double offer_bound(double cost);

 private:
  double most_cost();
  void offer(Assignment assignment);

  Run& run_;
  const Evidence& evidence_;
  const bool is_only_form_;
  double entries_ = 0;
  bool has_tried_ = false;
  std::optional<ConstraintProblem> problem_;
  MemoryLedger::Loan memory_;
  std::mutex ranking_mutex_;
};

}  // namespace costshift
