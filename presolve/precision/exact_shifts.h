#pragma once

// Where penalties of any sizes cannot all be avoided, small scores decide between assignments whose
// penalties are equal, and a double cannot hold both. So the tables that have penalties or zeros go
// through bucket elimination in exact arithmetic. Each bucket, less its message, is then a table
// whose every row peaks at zero: the same model, in which no penalty need be paid.

#include <optional>

#include "graph/exact_score.h"
#include "platform/stop.h"

namespace costshift {

struct Shifted {
  /// Under the evidence, an assignment's depths here add up to those in the model, less the `loss`.
  Model model;
  ExactScore loss;
};

/// None if those tables are too wide for these entries or bytes, or if their loss is so small that
/// the model does as it is. Throws Interrupted.
std::optional<Shifted> shift_exactly(const Model& model, const Evidence& evidence,
                                     double most_entries, double bytes, const Stop& stop);

}  // namespace costshift
