#include "costshift/stages.h"

#include <cmath>
#include <utility>

#include "engine/fglp.h"
#include "engine/lp.h"
#include "engine/sizing.h"
#include "solver/precision/maximum.h"
#include "solver/precision/rescale.h"
#include "solver/stages/and_or_search.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/prepare.h"
#include "solver/stages/tighten.h"
#include "solver/sums/noisy_nodes.h"
#include "solver/tabulated.h"

namespace costshift {

struct Stages::State {
  /// Runs one stage as a run of its own that starts from what is known. Only one that `lists`
  /// gives more than one solution.
  Result run_stage(const Options& settings,
                   const std::function<void(Run&, const IncumbentView&)>& stage,
                   bool lists = false) {
    Maximum maximum(model(), lists ? settings.solutions : 1);
    const Control watched = rescaled ? maximum.control_for(*rescaled, control) : control;
    Run run(solved_model(), settings, watched);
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
    if (!rescaled) return known;
    maximum.take(*rescaled, known, lists ? settings.solutions : 1);
    return std::move(maximum).result();
  }

  const Model& model() const { return noisy_tables ? *noisy_tables : given; }
  const Model& solved_model() const { return tabulated->tables(); }

  const Model& given;
  Options options;
  Evidence evidence;
  Control control;
  std::optional<Model> noisy_tables{};
  std::optional<Rescaled> rescaled{};
  /// Of the stand-in, if there is one, and else of the model.
  std::unique_ptr<Tabulated> tabulated{};
  /// In the scores of the stand-in, if there is one.
  Result known{};
  Arranged arranged{};
  std::shared_ptr<TableSet> tables{};
  std::optional<MiniBucketHeuristic> heuristic{};
};

Stages::Stages(const Model& model, Options options, Evidence evidence, Control control)
    : state_(new State{model, std::move(options), std::move(evidence), std::move(control)}) {
  State& state = *state_;
  if (model.has_wide_noisy_nodes()) {
    state.noisy_tables = noisy_tables_within_limit(model, state.options, state.control);
  }
  const Model& tables = state.model();
  std::optional<Result> stopped;
  if (needs_rescaling(tables, Operation::kMaximise)) {
    state.rescaled = rescale(tables, state.options, state.evidence, state.control,
                             Operation::kMaximise, {}, stopped);
  }
  if (stopped) throw Interrupted("stopped before an order was found");
  state.tabulated = std::make_unique<Tabulated>(state.rescaled ? state.rescaled->model : tables,
                                                state.options, state.control);
  state.control = state.tabulated->beside_source(std::move(state.control));
  bool arranged = false;
  const Maximum maximum(tables, 1);
  const Control watched =
      state.rescaled ? maximum.control_for(*state.rescaled, state.control) : state.control;
  Run run(state.solved_model(), state.options, watched);
  state.known = run.execute([&] {
    const Reduced conditioned = condition_model(run, state.evidence);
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
  Control silent = state_->control;
  if (state_->rescaled) silent.on_progress = {};  // its bounds would be the stand-in's
  return describe(state_->tabulated->source(), settings, state_->evidence, silent);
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
    const TighteningPlan plan =
        tightening_plan(settings, run.tuning(), run.watchdog().seconds_left());
    if (method == Method::kJglp) {
      const MiniBuckets buckets = plan_by_z(
          *state_->tables, z, {bytes_of_clusters(run.threads()), run.memory().room()}, run.stop());
      state_->tables = run_jglp(buckets, *state_->tables, plan, incumbent, run.monitor()).clusters;
      return;
    }
    // Held here meanwhile, so that tables left in mid-update are dropped.
    std::shared_ptr<TableSet> tables = std::move(state_->tables);
    const std::vector<EdgeUpdate> updates =
        method == Method::kLp ? lp_updates(*tables, run.stop()) : fglp_updates(*tables, run.stop());
    tighten_tables(*tables, updates, plan, incumbent, run.monitor());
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
  const auto prove = [&](Run& run, const IncumbentView& incumbent) {
    const MiniBucketHeuristic& heuristic = *state_->heuristic;
    AndOrSearch search(run, heuristic, state_->arranged.tree, incumbent,
                       run.memory().room() + state_->tables->bytes() - heuristic.bytes());
    while (!search.is_finished()) search.advance(INFINITY);
    search.rank_solutions();
  };
  return state_->run_stage(state_->options, prove, true);
}

}  // namespace costshift
