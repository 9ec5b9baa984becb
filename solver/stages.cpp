#include "costshift/stages.h"

#include <utility>

#include "solver/proof.h"

namespace costshift {

struct Stages::State {
  /// Runs one stage as a run of its own that starts from what is known.
  Result run_stage(const Options& settings,
                   const std::function<void(Run&, const IncumbentView&)>& stage) {
    Run run(model, settings, control);
    known = run.execute([&] {
      if (!known.solutions.empty()) run.offer(known.solutions[0].assignment);
      run.offer_bound(known.status == Status::kInfeasible
                          ? kImpossible
                          : known.upper_bound.value_or(-kImpossible));
      run.record_order(options.order, known.induced_width.value_or(0));
      if (!tables) tables = std::make_shared<TableSet>(arranged.problem);
      run.reserve(arranged.problem.bytes() + tables->bytes(), "the tables");
      stage(run, direct_view(run, arranged.postsolve));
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
    const Reduced reduced = condition_model(run, state.evidence);
    state.arranged = arrange_along(run, reduced, choose_order(run, reduced, false));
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
    const TighteningPlan plan = tightening_plan(run, run.seconds_left());
    if (method == Method::kJglp) {
      const MiniBuckets buckets =
          plan_by_z(*state_->tables, z, {bytes_of_clusters(run), run.room()}, run.stop());
      record_plan(run, buckets, buckets.cluster_entries() * sizeof(double));
      state_->tables = tighten_clusters(run, buckets, *state_->tables, plan, incumbent);
      return;
    }
    // Held here meanwhile, so that tables left in mid-update are dropped.
    std::shared_ptr<TableSet> tables = std::move(state_->tables);
    const auto find_updates = method == Method::kLp ? lp_updates : fglp_updates;
    tighten_tables(run, *tables, find_updates(*tables, run.stop()), plan, incumbent);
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
    const BytesNeeded bytes = bytes_of_messages(run, matching);
    const MiniBuckets buckets = plan_by_z(*state_->tables, z, {bytes, run.room()}, run.stop());
    record_plan(run, buckets, bytes(buckets));
    state_->heuristic = compile_messages(run, buckets, state_->tables, matching, incumbent);
  });
}

Result Stages::search() {
  if (!state_->heuristic) throw Error("search needs a heuristic: call compile_heuristic first");
  return state_->run_stage(state_->options, [&](Run& run, const IncumbentView& incumbent) {
    const MiniBucketHeuristic& heuristic = *state_->heuristic;
    Proof proof(run, heuristic, state_->arranged.tree, incumbent,
                run.room() + state_->tables->bytes() - heuristic.bytes());
    while (!proof.is_finished()) proof.pass();
    proof.list_runners_up(state_->arranged.postsolve);
  });
}

}  // namespace costshift
