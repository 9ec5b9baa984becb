#include "solver/precision/handover.h"

#include <algorithm>

#include "solver/precision/rescale.h"

namespace costshift {

Handover::Handover(const Rescaled& rescaled, const Control& control, bool may_cap, bool may_refine)
    : callers_stop_(control.stop),
      relay_(callers_stop_, [this] { stop_.request_stop(); }),
      control_(control),
      unit_(rescaled.rescaling.unit) {
  // A smaller gain is not worth a fresh start, unless it leads to the unit 1, which gives a claim.
  constexpr double kLeastGain = 16;
  if (may_cap) cap_above_ = rescaled.unpenalised_above;
  if (may_refine && unit_ > 1 && !rescaled.model.cost_scale()) {
    refine_above_ = -kLargestLoss / std::min(unit_, kLeastGain);
  }
  if (std::min(cap_above_, refine_above_) == INFINITY) return;
  control_.stop = stop_.get_token();
  control_.on_progress = [this, pass_on = control.on_progress](const Progress& progress) {
    if (pass_on) pass_on(progress);
    if (progress.best == nullptr) return;
    best_ = progress.best->score;
    if (best_ > std::min(cap_above_, refine_above_)) stop_.request_stop();
  };
}

std::optional<Rescaling> Handover::next() const {
  if (callers_stop_.stop_requested()) return std::nullopt;
  if (best_ > cap_above_) return Rescaling{Rescaling::Kind::kCapped};
  if (best_ <= refine_above_) return std::nullopt;
  return Rescaling{Rescaling::Kind::kClamped, unit_for_loss(ExactScore(-best_).times(unit_))};
}

}  // namespace costshift
