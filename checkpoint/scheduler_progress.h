#pragma once

#include <string>
#include <vector>

namespace costshift {

/// Where a scheduler stands at the start of a round.
struct SchedulerProgress {
  struct Part {
    std::string name;
    double share = 0;
    bool leads = false;
    /// From `Subsolver::save`.
    std::string state{};
  };

  double budget = 0;
  bool is_proof_out_of_reach = false;
  /// A subsolver that has no part starts afresh, and a part that has no subsolver is left out.
  std::vector<Part> parts;
};

}  // namespace costshift
