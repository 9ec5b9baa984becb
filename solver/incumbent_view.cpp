#include "solver/incumbent_view.h"

#include <algorithm>
#include <utility>

#include "platform/check.h"

namespace costshift {

IncumbentView::IncumbentView(Incumbent& incumbent, const Reduced& base, Receiver receiver)
    : incumbent_(&incumbent), base_(&base), receiver_(std::move(receiver)) {}

IncumbentView IncumbentView::through(const Postsolve& postsolve) const {
  IncumbentView view = *this;
  view.to_base_.append(postsolve);
  return view;
}

IncumbentView IncumbentView::after_pruning() const {
  IncumbentView view = *this;
  view.was_pruned_ = true;
  return view;
}

void IncumbentView::offer(const Assignment& assignment, double score) const {
  const Assignment restored = to_base_.restore(assignment);
  const double base_score = base_->problem.score(restored);
  // Pruning may leave nothing possible in the reduced problem, and then any assignment stands in.
  check(score == kImpossible || is_same_score(score, base_score, base_->problem.constant),
        "an assignment keeps its score through cost shifting and postsolve");
  if (receiver_) return receiver_(restored, base_score);
  incumbent_->offer(base_->postsolve.restore(restored));
}

void IncumbentView::offer_bound(double bound) const {
  incumbent_->offer_bound(was_pruned_ ? std::max(bound, incumbent_->best_below_cutoff()) : bound);
}

Assignment IncumbentView::to_model(const Assignment& assignment) const {
  return base_->postsolve.restore(to_base_.restore(assignment));
}

}  // namespace costshift
