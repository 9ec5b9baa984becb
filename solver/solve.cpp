#include "costshift/solve.h"

#include <utility>

#include "solver/conflict.h"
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

void run_strategy(Run& run, const Evidence& evidence) {
  const Options& options = run.options();
  reserve_working_copies(run.model(), options.solutions, run.memory());
  Conditioning how{.solutions = options.solutions};
  while (true) {
    Conditioned conditioned =
        condition_model(run.model(), evidence, how, run.incumbent(), run.monitor());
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
}

Result solve(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  if (options.search == Search::kDynamic && options.heuristic != Heuristic::kAuto) {
    throw OptionError("search: dynamic uses no heuristic; leave that at auto");
  }
  if (options.search == Search::kDynamic && options.solutions > 1) {
    throw OptionError("search: dynamic finds one solution; for more, use auto or and-or");
  }
  Run run(model, options, control);
  Result result = run.execute([&] { run_strategy(run, evidence); });
  if (result.status == Status::kInfeasible)
    result.conflict = find_conflict(run, evidence, result.seconds);
  return result;
}

std::string version() {
  return COSTSHIFT_VERSION;
}

std::string simd_target() {
  return kernel_target();
}

}  // namespace costshift
