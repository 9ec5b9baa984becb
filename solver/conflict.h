#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "solver/run.h"

namespace costshift {

/// Why a question has no answer: its `conflict` and its `conflicting_rules`, as `Result` has them.
struct Conflict {
  std::optional<std::vector<int>> observations;
  std::optional<std::vector<HardRule>> rules;

  template <typename Answer>
  void move_to(Answer& answer) && {
    answer.conflict = std::move(observations);
    answer.conflicting_rules = std::move(rules);
  }
};

/// For a run that has ended, and found the evidence impossible on the model, or on a stand-in or a
/// decomposition of it. Factors after the first `own_factors` are never blamed. A part is missing
/// if it takes far longer than the run did, or exceeds its limits. Moves `seconds` on to the end.
Conflict find_conflict(Run& ended, const Model& model, int own_factors, const Evidence& evidence,
                       double& seconds);

/// The same for the caller's own model, into the result.
void explain_infeasibility(Run& ended, const Model& original, const Evidence& evidence,
                           Result& result);

}  // namespace costshift
