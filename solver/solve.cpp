#include "costshift/solve.h"

#include <utility>

#include "solver/steps.h"
#include "solver/strategies.h"
#include "tables/kernels.h"

namespace costshift {

Result solve(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  Run run(model, options, control);
  return run.execute([&] {
    Reduced conditioned = condition_model(run, evidence);
    if (run.is_settled()) return;
    if (options.heuristic == Heuristic::kAuto) return solve_in_rounds(run, std::move(conditioned));
    solve_with_named_heuristic(run, conditioned);
  });
}

std::string version() {
  return COSTSHIFT_VERSION;
}

std::string simd_target() {
  return kernel_target();
}

}  // namespace costshift
