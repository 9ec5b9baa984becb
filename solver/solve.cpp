#include "costshift/solve.h"

#include <algorithm>
#include <climits>
#include <set>
#include <utility>

#include "checkpoint/file.h"
#include "presolve/precision/magnitudes.h"
#include "solver/checkpointer.h"
#include "solver/conflict.h"
#include "solver/helper_ranks.h"
#include "solver/precision/handover.h"
#include "solver/precision/maximum.h"
#include "solver/precision/rescale.h"
#include "solver/stages/prepare.h"
#include "solver/steering/solve_once.h"
#include "solver/strategies/strategies.h"
#include "solver/sums/noisy_nodes.h"
#include "tables/kernels.h"

namespace costshift {

namespace {

/// Whether the options leave `auto` free to do without tables.
bool may_keep_constraints(const Options& options) {
  return options.heuristic == Heuristic::kAuto && options.search == Search::kAuto && !options.z &&
         options.order.empty();
}

Run::Tables tables_for(const Options& options) {
  return may_keep_constraints(options) ? Run::Tables::kIfSmall : Run::Tables::kIfTheyFit;
}

void solve_on_tables(Run& run, const Evidence& evidence, const Reduced* saved) {
  const Options& options = run.options();
  const bool is_auto = options.heuristic == Heuristic::kAuto;
  if (const auto structure =
          saved != nullptr ? std::nullopt : pairwise_structure(run.model(), options)) {
    if (solve_pairwise(run, evidence, *structure)) return;
  }
  Conditioned conditioned =
      condition_model(run, evidence,
                      {.may_share = is_auto && options.search == Search::kAuto &&
                                    options.solutions == 1 && !options.z,
                       .may_eliminate_trees = is_auto});
  if (run.incumbent().status() == Status::kInfeasible) return;
  if (conditioned.must_share) return solve_on_shared_tables(run, conditioned);
  if (saved != nullptr) {
    conditioned = {};
    is_auto ? resume_auto(run, *saved, evidence) : resume_named_heuristic(run, *saved);
  } else if (is_auto) {
    solve_with_auto(run, std::move(conditioned), evidence);
  } else {
    solve_with_named_heuristic(run, std::move(conditioned));
  }
}

}  // namespace

void run_strategy(Run& run, const Evidence& evidence) {
  const auto saved = run.checkpointer() != nullptr ? run.checkpointer()->saved().base : nullptr;
  if (!may_keep_constraints(run.options())) return solve_on_tables(run, evidence, saved.get());
  const bool has_no_tables = !run.model().constraints().empty();
  if ((!saved || has_no_tables) && solve_on_constraints(run, evidence, has_no_tables)) return;
  const double room = run.memory().room();
  try {
    solve_on_tables(run, evidence, saved.get());
  } catch (const MemoryLimitError&) {
    if (run.source().constraints().empty() || run.can_drop_threads()) throw;
    run.memory().release_up_to(room);
    run.watchdog().resume();
    solve_on_constraints(run, evidence, true);
  }
}

namespace {

void run_with_helper_ranks(Run& run, HelperRanks& helper_ranks, const Evidence& evidence) {
  constexpr double kMostBytesInMessages = 1 << 26;
  run.memory().reserve(std::min(kMostBytesInMessages, run.memory().room() / 8), "messages");
  const HelperRanks::Joined participation = helper_ranks.join(run);
  run.set_helper_ranks(&helper_ranks);
  try {
    run_strategy(run, evidence);
  } catch (const Interrupted&) {
    helper_ranks.throw_failure();
    throw;
  }
  helper_ranks.throw_failure();
}

/// The run is on the `original`, or on its stand-in under this `rescaling`.
Result execute(Run& run, const Evidence& evidence, const Model& original, Rescaling rescaling,
               const Hints& hints) {
  std::optional<Checkpointer> checkpointer;
  run.set_plan(hints.plan);
  run.incumbent().raise_floor(hints.floor);
  const auto work = [&] {
    if (!hints.start.empty()) run.incumbent().offer(run.model().complete(hints.start));
    if (hints.bound < INFINITY) {
      run.incumbent().offer_bound(hints.bound);
      if (run.is_answered()) return;
    }
    if (!run.options().checkpoint.empty()) {
      check_evidence(run.model(), evidence);
      run.set_checkpointer(&checkpointer.emplace(run, original, evidence, rescaling));
      if (run.is_answered()) return;
    }
    HelperRanks* helper_ranks = run.control().crew;
    if (helper_ranks != nullptr && helper_ranks->size() > 1)
      return run_with_helper_ranks(run, *helper_ranks, evidence);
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
  if (result.status == Status::kInfeasible && hints.explains)
    explain_infeasibility(run, original, evidence, result);
  return result;
}

Result solve_as_it_is(const Model& model, const Options& options, const Evidence& evidence,
                      const Control& control, const Hints& hints) {
  Run run(model, options, control, tables_for(options));
  return execute(run, evidence, model, {}, hints);
}

/// An image or a long sequence can have large scores that no good assignment takes, and is too
/// large to be copied into a stand-in. Empty unless the answer shows that it needed none.
std::optional<Result> try_pairwise_as_it_is(const Model& model, const Options& options,
                                            const Evidence& evidence, const Control& control) {
  const std::optional<PairStructure> structure = pairwise_structure(model, options);
  if (!structure || !options.checkpoint.empty()) return std::nullopt;
  const Magnitudes magnitudes(model);
  if (magnitudes.is_minute() || !magnitudes.is_ordinary_at(0)) return std::nullopt;
  Run run(model, options, control);
  Result result = run.execute([&] { solve_pairwise(run, evidence, *structure); });
  const bool is_precise =
      run.incumbent().has_solution() && magnitudes.is_ordinary_at(run.incumbent().score());
  const bool has_ended =
      result.status == Status::kOptimal || result.stop_reason != StopReason::kCompleted;
  return is_precise && has_ended ? std::optional(std::move(result)) : std::nullopt;
}

/// Which stand-in to begin with, if the checkpoint has a say.
std::optional<Rescaling> rescaling_to_resume(const Model& model, const Options& options,
                                             const Evidence& evidence) {
  if (options.checkpoint.empty()) return std::nullopt;
  check_evidence(model, evidence);
  const std::optional<Rescaling> saved = read_rescaling(options.checkpoint, model, evidence);
  // A list is merged from the lists of all its stand-ins, and a checkpoint holds none of them.
  return options.solutions == 1 || model.cost_scale() ? saved : std::nullopt;
}

/// Each stand-in's best assignment shows how large the scores are that matter, and so in which unit
/// the next one should be.
Result solve_rescaled(const Model& model, const Options& options, const Evidence& evidence,
                      Control control, const Hints& hints) {
  control.start = control.start.value_or(Stopwatch::Clock::now());
  if (!model.cost_scale()) {
    if (auto result = try_pairwise_as_it_is(model, options, evidence, control))
      return std::move(*result);
  }
  Maximum maximum(model, options.solutions);
  std::optional<Rescaling> wanted = rescaling_to_resume(model, options, evidence);
  std::set<double> units_tried;
  // A resumed list begins with the first stand-in, which would erase the capped one's progress.
  bool may_cap = options.solutions == 1 || options.checkpoint.empty();
  while (true) {
    std::optional<Result> stopped;
    const std::optional<Rescaled> rescaled =
        rescale(model, options, evidence, control, Operation::kMaximise, wanted, stopped);
    if (stopped) {
      stopped->resumed = false;
      maximum.take(std::move(*stopped));
      break;
    }
    if (!rescaled) return solve_as_it_is(model, options, evidence, control, hints);

    Options settings = options;
    // In a large unit, only the score of one more solution can show that the list is right.
    if (options.solutions > 1 && rescaled->rescaling.unit > 1 && !model.cost_scale()) {
      settings.solutions = std::min(options.solutions, INT_MAX - 1) + 1;
    }
    if (options.node_limit) *settings.node_limit -= std::min(*options.node_limit, maximum.nodes());
    // The unit of a list depends on its last solution, which progress does not show.
    Handover handover(*rescaled, maximum.control_for(*rescaled, control), may_cap,
                      options.solutions == 1);
    Run run(rescaled->model, settings, handover.control(), tables_for(options));
    Hints own{.start = maximum.best(), .explains = hints.explains, .plan = hints.plan};
    if (own.start.empty()) own.start = hints.start;
    maximum.take(*rescaled, execute(run, evidence, model, rescaled->rescaling, own),
                 settings.solutions);
    wanted = handover.next();
    if (wanted && (maximum.was_interrupted() || maximum.lacks_precision())) continue;
    if (!maximum.lacks_precision()) break;

    const auto [kind, unit] = rescaled->rescaling;
    if (kind == Rescaling::Kind::kCapped) may_cap = false;  // a list has reached the penalties
    if (kind == Rescaling::Kind::kVersion1 || kind == Rescaling::Kind::kCapped) continue;
    if (kind != Rescaling::Kind::kCompressed) units_tried.insert(unit);
    const std::optional<double> better = maximum.better_unit();
    if (!better || units_tried.contains(*better)) break;
    wanted = {Rescaling::Kind::kClamped, *better};
  }
  return std::move(maximum).result();
}

}  // namespace

bool takes_floor(const Model& model, const Options& options, const Control& control) {
  // What a checkpoint or another rank keeps must hold without it.
  return options.checkpoint.empty() && (control.crew == nullptr || control.crew->size() == 1) &&
         !model.has_wide_noisy_nodes() &&
         (model.cost_scale() || !needs_rescaling(model, Operation::kMaximise));
}

Result solve_once(const Model& model, const Options& options, const Evidence& evidence,
                  const Control& control, const Hints& hints) {
  if (options.search == Search::kDynamic && options.heuristic != Heuristic::kAuto) {
    throw OptionError("search: dynamic uses no heuristic; leave that at auto");
  }
  if (model.has_wide_noisy_nodes())
    return solve_with_wide_noisy_nodes(model, options, evidence, control);
  // Dividing costs would copy a large model, and an `Energy` finds their common divisor itself. But
  // a checkpoint may hold progress on the divided ones.
  const bool keeps_costs =
      model.cost_scale() && options.checkpoint.empty() && pairwise_structure(model, options);
  if (keeps_costs || !needs_rescaling(model, Operation::kMaximise))
    return solve_as_it_is(model, options, evidence, control, hints);
  if (!model.cost_scale() || hints.floor <= model.cost_scale()->forbidden_score)
    return solve_rescaled(model, options, evidence, control, hints);
  // A stand-in takes over the model's limit on the cost, in its own unit.
  Model limited = model;
  CostScale scale = *model.cost_scale();
  scale.forbidden_score = hints.floor;
  limited.set_cost_scale(scale);
  return solve_rescaled(limited, options, evidence, beside(model, control), hints);
}

std::string version() {
  return COSTSHIFT_VERSION;
}

std::string simd_target() {
  return kernel_target();
}

}  // namespace costshift
