#pragma once

#include <functional>
#include <optional>

#include "solver/run.h"

namespace costshift {

/// Hears of the best solution so far, or null, and of the bound.
using InnerListener = std::function<void(const Solution*, std::optional<double>)>;

/// `solve` on a model derived from the run's, as a step of that run: on its threads, within its
/// limits, and for at most these seconds. The effort goes to its log. Throws Interrupted if the
/// run is stopped already, and InternalError if the step caught a fault.
Result solve_within(Run& run, const Model& model, const Evidence& evidence, int solutions,
                    double seconds, const InnerListener& listener = {});

}  // namespace costshift
