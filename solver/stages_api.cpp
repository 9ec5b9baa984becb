#include "costshift/stages.h"

#include <cmath>
#include <utility>

#include "engine/fglp.h"
#include "engine/lp.h"
#include "solver/stages/and_or_prover.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/prepare.h"
#include "solver/stages/sizing.h"
#include "solver/stages/tighten.h"

namespace costshift {

struct Stages::State {
  /// Runs one stage as a run of its own that starts from what is known.
  Result run_stage(const Options& settings,
                   const std::function<void(Run&, const IncumbentView&)>& stage) {
    Run run(model, settings, control);
    known = run.execute([&] {
      if (!known.solutions.empty()) run.incumbent().offer(known.solutions[0].assignment);
      run.incumbent().offer_bound(known.status == Status::kInfeasible
                                      ? kImpossible
                                      : known.upper_bound.value_or(-kImpossible));
      run.log().record_order(run.options().order, known.induced_width.value_or(0));
      if (!tables) tables = std::make_shared<TableSet>(arranged.problem);
      run.memory().reserve(arranged.problem.bytes() + tables->bytes(), "the tables");
      stage(run, IncumbentView(run.incumbent(), arranged));
    });
    return known;
  }

  const Model& model;
  Options options;
  Evidence evidence;
  Control control;
  Result known{};
  Arranged arranged{};
  std::shared_ptr<TableSet> tables{};
  std::optional<MiniBucketHeuristic> heuristic{};
};

Stages::Stages(const Model& model, Options options, Evidence evidence, Control control)
    : state_(new State{model, std::move(options), std::move(evidence), std::move(control)}) {
  State& state = *state_;
  bool arranged = false;
  Run run(model, state.options, state.control);
  state.known = run.execute([&] {
    reserve_working_copies(model, state.options.solutions, run.memory());
    const Conditioned conditioned =
        condition_model(model, state.evidence, {.solutions = state.options.solutions},
                        run.incumbent(), run.monitor());
    state.arranged =
        order_and_arrange(conditioned, run.options(), false, run.memory().room(), run.monitor());
    arranged = true;
  });
  if (!arranged) throw Interrupted("stopped before an order was found");
  state.options.order = state.known.order;
}

Stages::~Stages() = default;
Stages::Stages(Stages&&) noexcept = default;
Stages& Stages::operator=(Stages&&) noexcept = default;

const std::vector<int>& Stages::order() const {
  return state_->options.order;
}

Description Stages::join_graph(int z) const {
  Options settings = state_->options;
  settings.z = z;
  return describe(state_->model, settings, state_->evidence, state_->control);
}

Result Stages::tighten(Method method, int sweeps, int z) {
  if (method != Method::kLp && method != Method::kFglp && method != Method::kJglp) {
    throw OptionError("method: tighten takes lp, fglp or jglp");
  }
  Options settings = state_->options;
  settings.iterations = sweeps;
  settings.z = z;
  state_->heuristic.reset();
  return state_->run_stage(settings, [&](Run& run, const IncumbentView& incumbent) {
    const TighteningPlan plan = tightening_plan(settings, run.watchdog().seconds_left());
    if (method == Method::kJglp) {
      const MiniBuckets buckets = plan_by_z(
          *state_->tables, z, {bytes_of_clusters(run.threads()), run.memory().room()}, run.stop());
      state_->tables = run_jglp(buckets, *state_->tables, plan, incumbent, run.monitor()).clusters;
      return;
    }
    // Held here meanwhile, so that tables left in mid-update are dropped.
    std::shared_ptr<TableSet> tables = std::move(state_->tables);
    const auto find_updates = method == Method::kLp ? lp_updates : fglp_updates;
    tighten_tables(*tables, find_updates(*tables, run.stop()), plan, incumbent, run.monitor());
    state_->tables = std::move(tables);
  });
}

Result Stages::compile_heuristic(Method method, int z) {
  if (method != Method::kMbe && method != Method::kMbeMm) {
    throw OptionError("method: compile_heuristic takes mbe or mbe-mm");
  }
  Options settings = state_->options;
  settings.z = z;
  state_->heuristic.reset();
  return state_->run_stage(settings, [&](Run& run, const IncumbentView& incumbent) {
    const MomentMatching matching =
        method == Method::kMbe ? MomentMatching::kNone : MomentMatching::kMaxMarginals;
    const BytesNeeded bytes = bytes_of_messages(matching, run.threads());
    const MiniBuckets buckets =
        plan_by_z(*state_->tables, z, {bytes, run.memory().room()}, run.stop());
    record_plan(buckets, bytes(buckets), run.log());
    state_->heuristic =
        compile_messages(buckets, state_->tables, matching, incumbent, run.monitor());
  });
}

Result Stages::search() {
  if (!state_->heuristic) throw Error("search needs a heuristic: call compile_heuristic first");
  return state_->run_stage(state_->options, [&](Run& run, const IncumbentView& incumbent) {
    const MiniBucketHeuristic& heuristic = *state_->heuristic;
    AndOrProver prover(run, heuristic, state_->arranged.tree, incumbent,
                       run.memory().room() + state_->tables->bytes() - heuristic.bytes());
    while (!prover.is_finished()) prover.advance(INFINITY);
    prover.rank_solutions(kImpossible);
  });
}

}  // namespace costshift
