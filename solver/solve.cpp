#include "costshift/solve.h"

#include <utility>

#include "solver/stages/prepare.h"
#include "solver/strategies/strategies.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// Whether the answer may involve an entry that was clamped, and so needs a deeper look.
bool reaches_clamped_entries(Run& run, double clamped_score) {
  if (clamped_score == kImpossible || !run.incumbent().has_solution()) return false;
  if (run.options().solutions > 1) return run.ranking().cutoff() <= clamped_score;
  return !run.incumbent().is_settled() && run.incumbent().best_below_cutoff() <= clamped_score;
}

}  // namespace

Result solve(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  Run run(model, options, control);
  return run.execute([&] {
    reserve_working_copies(model, options.solutions, run.memory());
    Conditioning how{.solutions = options.solutions};
    while (true) {
      Conditioned conditioned =
          condition_model(model, evidence, how, run.incumbent(), run.monitor());
      if (run.incumbent().status() == Status::kInfeasible) return;
      const double clamped_score = conditioned.clamped_score;
      how.depth = conditioned.next_depth;
      if (options.heuristic == Heuristic::kAuto) {
        solve_in_rounds(run, std::move(conditioned));
      } else {
        solve_with_named_heuristic(run, conditioned);
      }
      if (!reaches_clamped_entries(run, clamped_score)) return;
    }
  });
}

std::string version() {
  return COSTSHIFT_VERSION;
}

std::string simd_target() {
  return kernel_target();
}

}  // namespace costshift
