#include "presolve/precision/rescaled.h"

#include <algorithm>
#include <utility>

#include "graph/precision.h"

namespace costshift {

ExactScore Rescaled::to_model(double score) const {
  const double penalties = std::round(-score / step);
  if (!(penalties > 0)) return offset + ExactScore(score).times(rescaling.unit);
  return offset + ExactScore(score + penalties * step) - penalty.times(penalties);
}

ExactScore Rescaled::upper_bound_to_model(double bound) const {
  if (model.cost_scale()) return to_model(bound);
  // A large unit magnifies errors that are otherwise far below the precision of a claim.
  return to_model(bound + rounding_of_sum(bound) + (rescaling.unit > 1 ? kTotalRounding : 0));
}

Model with_changed_tables(const Model& model, const TableChange& change) {
  Model copy;
  for (const int domain : model.domain_sizes()) copy.add_variable(domain);
  for (int index = 0; index < model.factor_count(); ++index) {
    const Factor factor = model.factor(index);
    std::vector<double> scores(factor.scores.begin(), factor.scores.end());
    change(index, scores);
    copy.add_scores({factor.scope.begin(), factor.scope.end()}, std::move(scores));
  }
  if (model.hidden_variable_count() > 0) copy.hide_variables(model.visible_variable_count());
  for (const Constraint& constraint : model.constraints()) copy.add_constraint(constraint);
  return copy;
}

}  // namespace costshift
