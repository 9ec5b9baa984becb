#pragma once

#include <optional>
#include <vector>

#include "solver/run.h"

namespace costshift {

/// For evidence that a run, now ended, has found impossible: some of its variables whose
/// observations cannot all hold, though without any one of them the rest could. Empty if the model
/// itself is impossible. None if that takes far longer than the run did, or exceeds its limits.
/// Moves `seconds` on to
/// the time of its end.
std::optional<std::vector<int>> find_conflict(Run& ended, const Evidence& evidence,
                                              double& seconds);

/// For a run that has ended infeasible: sets the result's `conflict` and `conflicting_rules`, and
/// moves its `seconds` on. The rules are those of the `original`, the caller's own model, of which
/// the run may have had a stand-in or a decomposition.
void explain_infeasibility(Run& ended, const Model& original, const Evidence& evidence,
                           Result& result);

}  // namespace costshift
