#pragma once

#include <string>
#include <vector>

namespace costshift::testing {

/// Pursuit cannot end the proof, and mini-buckets stay small, so the search has to. It does so on
/// pursuit's problem, or else on the shared one alone.
inline std::vector<std::string> tuning_for_search(bool builds_on_pursuit) {
  return {"scheduler_first_budget=1e5",
          "scheduler_budget_per_table=0",
          "pursuit_first_budget=0",
          "pursuit_first_share=1",
          "pursuit_horizon=0",
          "pursuit_sweeps=10",
          "mbe_entry_work=1e4",
          "jglp_entry_work=1e4",
          builds_on_pursuit ? "pursuit_far_ahead=1" : "pursuit_far_ahead=0"};
}

}  // namespace costshift::testing
