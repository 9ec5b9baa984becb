#include "costshift/solve.h"

#include <algorithm>
#include <utility>

#include "solver/checkpoint/checkpointer.h"
#include "solver/conflict.h"
#include "solver/crew.h"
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
  auto saved = run.checkpointer() != nullptr ? run.checkpointer()->saved().base : nullptr;
  while (true) {
    Conditioned conditioned =
        condition_model(run.model(), evidence, how, run.incumbent(), run.monitor());
    if (run.incumbent().status() == Status::kInfeasible) return;
    const double clamped_score = saved ? saved->clamped_score : conditioned.clamped_score;
    how.depth = saved ? saved->next_depth : conditioned.next_depth;
    const bool is_auto = options.heuristic == Heuristic::kAuto;
    if (saved) {
      conditioned = {};
      (is_auto ? resume_rounds : resume_named_heuristic)(run, *std::exchange(saved, nullptr));
    } else {
      (is_auto ? solve_in_rounds : solve_with_named_heuristic)(run, std::move(conditioned));
    }
    if (!reaches_clamped_entries(run, clamped_score)) return;
  }
}

namespace {

void run_with_crew(Run& run, Crew& crew, const Evidence& evidence) {
  constexpr double kMostBytesInMessages = 1 << 26;
  run.memory().reserve(std::min(kMostBytesInMessages, run.memory().room() / 8), "messages");
  const Crew::Engaged engagement = crew.join(run);
  run.set_crew(&crew);
  try {
    run_strategy(run, evidence);
  } catch (const Interrupted&) {
    crew.throw_failure();
    throw;
  }
  crew.throw_failure();
}

Result execute_with_checkpoint(Run& run, const Evidence& evidence) {
  std::optional<Checkpointer> checkpointer;
  const auto work = [&] {
    if (!run.options().checkpoint.empty()) {
      check_evidence(run.model(), evidence);
      run.set_checkpointer(&checkpointer.emplace(run, evidence));
      if (run.is_answered()) return;
    }
    Crew* crew = run.control().crew;
    if (crew != nullptr && crew->size() > 1) return run_with_crew(run, *crew, evidence);
    run_strategy(run, evidence);
  };

  Result result;
  try {
    result = run.execute(work);
  } catch (...) {
    if (checkpointer) checkpointer->finish(true);
    throw;
  }
  if (checkpointer) checkpointer->finish(result.internal_error.empty());
  result.resumed = checkpointer && checkpointer->has_resumed();
  result.checkpoint_error = run.log().checkpoint_error();
  return result;
}

}  // namespace

Result solve(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  if (options.search == Search::kDynamic && options.heuristic != Heuristic::kAuto) {
    throw OptionError("search: dynamic uses no heuristic; leave that at auto");
  }
  if (options.search == Search::kDynamic && options.solutions > 1) {
    throw OptionError("search: dynamic finds one solution; for more, use auto or and-or");
  }
  Run run(model, options, control);
  Result result = execute_with_checkpoint(run, evidence);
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
