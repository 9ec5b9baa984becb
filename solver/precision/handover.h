#pragma once

#include <functional>
#include <optional>
#include <stop_token>

#include "costshift/solve.h"
#include "presolve/precision/rescaled.h"

namespace costshift {

/// Ends a run on a stand-in as soon as it finds an assignment which shows that another stand-in
/// suits the model better. To finish that run first would be to make the proof twice, or slowly.
class Handover {
 public:
  /// `may_cap` allows the capped stand-in to come next, and `may_refine` one in a finer unit.
  Handover(const Rescaled& rescaled, const Control& control, bool may_cap, bool may_refine);

  /// For the run: the given control, with a stop for the handover. This must outlive the run.
  const Control& control() const { return control_; }
  /// The stand-in to go on with, if the run was asked to end for that.
  std::optional<Rescaling> next() const;

 private:
  const std::stop_token callers_stop_;
  std::stop_source stop_;
  const std::stop_callback<std::function<void()>> relay_;
  Control control_;
  const double unit_;
  /// In the stand-in's scores.
  double cap_above_ = INFINITY;
  double refine_above_ = INFINITY;
  double best_ = kImpossible;
};

}  // namespace costshift
