#include "solver/steps.h"

#include <algorithm>
#include <utility>

#include "engine/beliefs.h"
#include "engine/jglp.h"
#include "engine/lean_mbe.h"
#include "presolve/condition.h"

namespace costshift {
namespace {

void report_heuristic(const MiniBucketHeuristic& heuristic, const IncumbentView& incumbent) {
  incumbent.bound(heuristic.bound());
  if (heuristic.bound() != kImpossible) incumbent.assignment(heuristic.decode());
}

}  // namespace

IncumbentView through(const IncumbentView& incumbent, const Postsolve& postsolve) {
  return {[report = incumbent.assignment, postsolve](const Assignment& found) {
            report(postsolve.restore(found));
          },
          incumbent.bound};
}

IncumbentView direct_view(Run& run, const Postsolve& to_model) {
  return {[&run, to_model](const Assignment& found) { run.offer(to_model.restore(found)); },
          [&run](double bound) { run.offer_bound(bound); }};
}

Reduced condition_model(Run& run, const Evidence& evidence) {
  // At most this many versions of the tables live at once: conditioned, simplified, arranged,
  // packed.
  constexpr double kWorkingCopies = 4;
  const Run::PhaseScope phase(run, Phase::kSimplify);
  run.reserve(kWorkingCopies * run.model().bytes(), "working on the model");
  Reduced reduced = condition(run.model(), evidence, run.stop());
  run.set_lowest_score(reduced.problem.lowest_score());
  run.offer_bound(reduced.problem.constant);  // every table peaks at zero
  return reduced;
}

Order choose_order(Run& run, const Reduced& reduced, bool sweeps) {
  constexpr int kVariablesOverAllTrials = 100'000;
  constexpr int kMostTrials = 64;
  const Run::PhaseScope phase(run, Phase::kOrder);
  const Options& options = run.options();
  if (!options.order.empty()) {
    return evaluate_order(reduced.problem, reduced.postsolve.reduce_order(options.order));
  }
  const int affordable = kVariablesOverAllTrials / (reduced.problem.variable_count() + 1);
  const int trials = options.order_trials.value_or(std::clamp(affordable, 2, kMostTrials));
  Order order = search_order(reduced.problem, {trials, options.seed, sweeps}, run.stop());
  run.stop().throw_if_requested();
  return order;
}

Arranged arrange_along(Run& run, const Reduced& reduced, const Order& order) {
  const Run::PhaseScope phase(run, Phase::kOrder);
  const std::vector<int>& given = run.options().order;
  run.record_order(given.empty() ? reduced.postsolve.restore_order(order.variables) : given,
                   order.width);
  Arranged arranged = arrange(reduced.problem, order.variables, run.stop());
  Postsolve to_model = reduced.postsolve;
  to_model.append(arranged.postsolve);
  arranged.postsolve = std::move(to_model);
  return arranged;
}

TighteningPlan tightening_plan(const Run& run, double seconds) {
  const Options& options = run.options();
  return {options.schedule, options.iterations, seconds, options.convergence};
}

TighteningEnd tighten_tables(Run& run, TableSet& tables, const std::vector<EdgeUpdate>& updates,
                             const TighteningPlan& plan, const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kTighten);
  Sweeper sweeper(tables, updates, run.stop());
  incumbent.bound(sweeper.bound());
  TighteningEnd end = TighteningEnd::kConverged;
  bool decoded = false;
  if (!updates.empty() && !run.is_settled()) {
    end = tighten(sweeper, plan, [&](double bound, bool worth_decoding) {
      run.record_sweep();
      run.record_effort(Phase::kTighten, sweeper.effort_per_sweep());
      incumbent.bound(bound);
      decoded = worth_decoding;
      if (decoded) incumbent.assignment(decode(tables, run.stop()));
      return !run.is_settled();
    });
  }
  if (!decoded) incumbent.assignment(decode(tables, run.stop()));
  return end;
}

std::shared_ptr<TableSet> tighten_clusters(Run& run, const MiniBuckets& buckets,
                                           const TableSet& tables, const TighteningPlan& plan,
                                           const IncumbentView& incumbent, TighteningEnd* end) {
  const Run::PhaseScope phase(run, Phase::kTighten);
  Effort effort;
  std::shared_ptr<TableSet> clusters = fill_clusters(buckets, tables, run.stop(), effort);
  const bool plain = plan.schedule == Schedule::kPaper;
  if (!plain) {
    pass_forward(buckets, *clusters, run.stop(), effort);
    report_heuristic(MiniBucketHeuristic::from_clusters(buckets, clusters), incumbent);
  }
  run.record_effort(Phase::kTighten, effort);
  const auto updates =
      plain ? paper_jglp_updates(buckets, run.stop()) : jglp_updates(buckets, run.stop());
  TighteningPlan directed = plan;
  directed.has_direction = true;
  const TighteningEnd ended = tighten_tables(run, *clusters, updates, directed, incumbent);
  if (end != nullptr) *end = ended;
  return clusters;
}

TableSet shift_costs(Run& run, Problem& problem, const TighteningPlan& plan,
                     const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kTighten);
  TableSet tables(problem);
  const std::vector<EdgeUpdate> updates = fglp_updates(tables, run.stop());
  if (sweeper_bytes(updates) > run.room()) return tables;
  tighten_tables(run, tables, updates, plan, incumbent);
  for (int table = 0; table < tables.count(); ++table) {
    std::ranges::copy(tables.scores(table), problem.tables[table].scores.begin());
  }
  return tables;
}

Trial try_order(Run& run, const Problem& problem, Order order,
                const std::function<MiniBuckets(const TableSet&)>& plan_buckets,
                const TighteningPlan& plan, const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kTighten);
  Arranged arranged = arrange(problem, order.variables, run.stop());
  const TableSet tables(std::exchange(arranged.problem, {}));
  Trial trial{
      std::move(order),         arranged.postsolve,   through(incumbent, arranged.postsolve),
      std::move(arranged.tree), plan_buckets(tables), nullptr};
  record_plan(run, trial.buckets, trial.buckets.cluster_entries() * sizeof(double));
  IncumbentView watched = trial.incumbent;
  watched.bound = [&](double bound) { incumbent.bound(trial.bound = bound); };
  trial.clusters = tighten_clusters(run, trial.buckets, tables, plan, watched, &trial.end);
  return trial;
}

MiniBucketHeuristic compile_clusters(Run& run, const MiniBuckets& buckets,
                                     std::shared_ptr<TableSet> clusters,
                                     const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kEliminate);
  Effort effort;
  pass_forward(buckets, *clusters, run.stop(), effort);
  run.record_effort(Phase::kEliminate, effort);
  MiniBucketHeuristic heuristic = MiniBucketHeuristic::from_clusters(buckets, std::move(clusters));
  report_heuristic(heuristic, incumbent);
  return heuristic;
}

MiniBucketHeuristic compile_messages(Run& run, const MiniBuckets& buckets,
                                     std::shared_ptr<const TableSet> tables,
                                     MomentMatching matching, const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kEliminate);
  Effort effort;
  MiniBucketHeuristic heuristic =
      eliminate(buckets, std::move(tables), matching, run.stop(), effort);
  run.record_effort(Phase::kEliminate, effort);
  report_heuristic(heuristic, incumbent);
  return heuristic;
}

bool eliminate_leanly(Run& run, const MiniBuckets& buckets, const TableSet& tables,
                      MomentMatching matching, const IncumbentView& incumbent) {
  const Run::PhaseScope phase(run, Phase::kEliminate);
  LeanMbe pass(buckets, tables, matching, run.stop());
  const bool decodes = pass.bytes_to_decode() <= run.room();
  record_plan(run, buckets, decodes ? pass.bytes_to_decode() : pass.bytes_to_bound());
  Effort effort;
  const double bound = pass.bound(decodes, effort);
  run.record_effort(Phase::kEliminate, std::exchange(effort, {}));
  incumbent.bound(bound);
  if (decodes && bound != kImpossible) incumbent.assignment(pass.decode(effort));
  run.record_effort(Phase::kEliminate, effort);
  return decodes;
}

BytesNeeded bytes_of_clusters(const Run& run) {
  return [&run](const MiniBuckets& buckets) { return cluster_bytes(buckets, run.threads()); };
}

BytesNeeded bytes_of_messages(const Run& run, MomentMatching matching) {
  return [&run, matching](const MiniBuckets& buckets) {
    return elimination_bytes(buckets, matching, run.threads());
  };
}

void record_plan(Run& run, const MiniBuckets& buckets, double bytes) {
  // A table wider than z + 1 has a mini-bucket to itself, which does not change the user's z.
  run.record_z(run.options().z.value_or(buckets.z()));
  Statistics& statistics = run.statistics();
  statistics.split_buckets += buckets.split_buckets();
  statistics.table_bytes = std::max(statistics.table_bytes, static_cast<std::size_t>(bytes));
}

}  // namespace costshift
