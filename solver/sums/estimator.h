#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "engine/sums/estimate.h"
#include "solver/scheduler/subsolver.h"

namespace costshift {

/// A source of samples. The one that would reach a small error in the least work leads.
class Estimator final : public Subsolver {
 public:
  Estimator(std::string_view name, Shares shares, const Estimate& estimate, Estimate::Source source,
            std::function<bool(const Grant&)> wants_step, std::function<StepEnd(const Grant&)> step)
      : Subsolver({name, shares, Role::kEstimate}),
        estimate_(estimate),
        source_(source),
        wants_step_(std::move(wants_step)),
        step_(std::move(step)) {}

  bool prepare(const Grant& grant) override { return wants_step_(grant); }
  StepEnd step(const Grant& grant) override {
    work_ += grant.work;
    return step_(grant);
  }
  /// A large error is mostly bias, which falls with the work. Noise falls with its root.
  Report end_round() override {
    constexpr double kAnyHorizon = 1e-6;
    const double error = estimate_.error_of(source_) / Estimate::kRoughError;
    return {.end = kAnyHorizon * work_ * error * std::min(1.0, error)};
  }

 private:
  const Estimate& estimate_;
  const Estimate::Source source_;
  const std::function<bool(const Grant&)> wants_step_;
  const std::function<StepEnd(const Grant&)> step_;
  double work_ = 0;
};

}  // namespace costshift
