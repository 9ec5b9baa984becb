#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>

#include "solver/run.h"

namespace costshift {

/// Hears of the best solution so far, or null, and of the bound.
using InnerListener = std::function<void(const Solution*, std::optional<double>)>;

struct InnerSolve {
  int solutions = 1;
  /// Limits of its own, within those of the run.
  double seconds = INFINITY;
  double nodes = INFINITY;
  /// Whether it takes one thread and that thread's share of the memory, so that others can run too.
  bool is_one_of_many = false;
  /// As an item of `Options::tune`.
  std::string tune{};
};

/// `solve` on a model derived from the run's, as a step of that run. The effort goes to its log.
/// Throws Interrupted if the run is stopped already, and InternalError if the step caught a fault.
Result solve_within(Run& run, const Model& model, const Evidence& evidence, const InnerSolve& how,
                    const InnerListener& listener = {});

}  // namespace costshift
