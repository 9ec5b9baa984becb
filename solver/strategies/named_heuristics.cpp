#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/fglp.h"
#include "engine/sizing.h"
#include "platform/stopwatch.h"
#include "solver/checkpointer.h"
#include "solver/stages/and_or_proof.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/prepare.h"
#include "solver/stages/shared_local_search.h"
#include "solver/stages/tighten.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

class NamedHeuristic {
 public:
  NamedHeuristic(Run& run, const Problem& problem, PseudoTree tree, const IncumbentView& incumbent)
      : run_(run),
        incumbent_(incumbent),
        tables_(std::make_shared<TableSet>(problem)),
        plan_{nullptr, std::move(tree), {}} {}

  /// Of what has been built.
  const HeuristicPlan& plan() const { return plan_; }

  MiniBucketHeuristic build(Heuristic heuristic) {
    if (heuristic == Heuristic::kJglp) {
      const MiniBuckets buckets = plan_clusters(run_.options().z, room());
      plan_.tables = tables_ = jglp(buckets);
      MiniBucketHeuristic compiled = compile_clusters(buckets, tables_, incumbent_, run_.monitor());
      announce_plan(buckets);
      return compiled;
    }
    const bool chained = heuristic == Heuristic::kFglpJglpMbeMm;
    const MomentMatching matching = chained || heuristic == Heuristic::kMbeMm
                                        ? MomentMatching::kMaxMarginals
                                        : MomentMatching::kNone;
    MiniBuckets buckets = plan_messages(matching, room());  // refuses a z before any work is done
    if (chained || heuristic == Heuristic::kFglpMbe) fglp();
    if (chained && buckets.split_buckets() > 0) {
      // As in the competition entry, JGLP works at half the z of the last pass.
      const int z = run_.options().z.value_or(buckets.z());
      const std::shared_ptr<TableSet> unclustered = tables_;
      try {
        tables_ = jglp(plan_clusters(z / 2, room()));
        buckets = plan_messages(matching, room() - tables_->bytes());
      } catch (const MemoryLimitError&) {
        tables_ = unclustered;  // for which the buckets are known to fit
      }
    }
    record_plan(buckets, elimination_bytes(buckets, matching, run_.threads()), run_.log());
    plan_.tables = tables_;
    plan_.pass = {buckets.limit(), matching};
    announce_plan(buckets);
    return compile_messages(buckets, tables_, matching, incumbent_, run_.monitor());
  }

 private:
  /// An exact heuristic leaves no search to help with.
  void announce_plan(const MiniBuckets& buckets) const {
    if (run_.helper_ranks() != nullptr && buckets.split_buckets() > 0)
      run_.helper_ranks()->announce(plan_);
  }

  double seconds_left() const { return run_.watchdog().seconds_left(); }
  double room() const {
    return run_.memory().room() * (run_.options().z ? 1 : run_.tuning().mbe_memory);
  }

  /// A short time limit leaves less for the heuristic.
  double affordable(double entries) const {
    return entries * std::min(1.0, seconds_left() / run_.tuning().named_seconds);
  }

  TighteningPlan plan_sweeps(double entries) const {
    TighteningPlan plan = tightening_plan(run_.options(), run_.tuning(),
                                          seconds_left() * run_.tuning().named_tighten_time);
    const double sweeps =
        std::clamp(run_.tuning().named_entries_of_all_sweeps / (entries + 1), 8.0, 300.0);
    plan.sweeps = plan.sweeps.value_or(static_cast<int>(sweeps));
    return plan;
  }

  MiniBuckets plan_clusters(std::optional<int> z, double bytes) const {
    return plan_by_z(
        *tables_, z,
        {bytes_of_clusters(run_.threads()), bytes, affordable(run_.tuning().named_swept_entries)},
        run_.stop());
  }

  MiniBuckets plan_messages(MomentMatching matching, double bytes) const {
    return plan_by_z(*tables_, run_.options().z,
                     {bytes_of_messages(matching, run_.threads()), bytes,
                      affordable(run_.tuning().named_pass_entries)},
                     run_.stop());
  }

  void fglp() {
    tighten_tables(*tables_, fglp_updates(*tables_, run_.stop()),
                   plan_sweeps(run_.tuning().named_fglp_entry * tables_->entries()), incumbent_,
                   run_.monitor());
  }

  std::shared_ptr<TableSet> jglp(const MiniBuckets& buckets) {
    return run_jglp(buckets, *tables_, plan_sweeps(buckets.cluster_entries()), incumbent_,
                    run_.monitor())
        .clusters;
  }

  Run& run_;
  const IncumbentView& incumbent_;
  std::shared_ptr<TableSet> tables_;
  HeuristicPlan plan_;
};

/// `base` is arranged along the tree. The run's checkpoint has the proof, if `resumes`.
void search_under_named_heuristic(Run& run, const Reduced& base, PseudoTree tree, bool resumes) {
  // A fixed number of workers gives the search the same incumbent at any thread count.
  constexpr int kWorkers = 2;
  const Options& options = run.options();
  SharedLocalSearch local_search(base, options.local_search ? kWorkers : 0, options.seed,
                                 run.tuning(), run.tuning().local_memory, run.incumbent(),
                                 run.memory());
  local_search.join(run.helper_ranks());
  const IncumbentView incumbent = local_search.view();
  const auto improve = [&](double work) {
    const RunLog::SubsolverScope scope(run.log(), "local_search");
    local_search.improve(work, run.monitor());
  };
  std::unique_ptr<AndOrProof> proof = resumes ? AndOrProof::resume(run, incumbent) : nullptr;
  if (!proof) {
    NamedHeuristic named(run, base.problem, std::move(tree), incumbent);
    MiniBucketHeuristic heuristic = [&] {
      const RunLog::SubsolverScope scope(run.log(), "mini_buckets");
      return named.build(options.heuristic);
    }();
    improve(run.tuning().named_local_work * base.problem.tables.size());
    proof = std::make_unique<AndOrProof>(run, named.plan(), std::move(heuristic), incumbent,
                                         run.memory().room());
  }

  AndOrSearch& search = proof->search;
  const double work_before = search.work_done();
  const Stopwatch watch;
  bool has_given_up = false;
  while (!search.is_finished()) {
    // Only the last pass finds an assignment, so one that is unlikely to come must be made up for.
    const double seconds_left = run.watchdog().seconds_left();
    const bool is_late = watch.seconds() > seconds_left / 4;
    const double work_left = (search.work_done() - work_before) / watch.seconds() * seconds_left;
    if (is_late && run.checkpointer() == nullptr &&
        search.forecast().end > run.tuning().named_no_proof * work_left &&
        !std::exchange(has_given_up, true)) {
      improve(run.tuning().named_local_time * seconds_left * 1e9);
    }
    const RunLog::SubsolverScope scope(run.log(), "and_or_search");
    search.advance(INFINITY);
  }
  search.rank_solutions();
}

}  // namespace

void solve_with_named_heuristic(Run& run, Reduced conditioned) {
  Arranged arranged =
      order_and_arrange(conditioned, run.options(), false, run.memory().room(), run.monitor());
  conditioned.problem = std::move(arranged.problem);
  conditioned.postsolve = std::move(arranged.postsolve);
  const auto base = std::make_shared<const Reduced>(std::move(conditioned));
  if (run.checkpointer() != nullptr) run.checkpointer()->set_base(base);
  search_under_named_heuristic(run, *base, std::move(arranged.tree), false);
}

void resume_named_heuristic(Run& run, const Reduced& base) {
  const std::shared_ptr<const AndOrProgress> saved = run.checkpointer()->saved().and_or;
  if (!saved) return solve_with_named_heuristic(run, base);
  std::vector<int> backwards(base.problem.variable_count());
  std::iota(backwards.rbegin(), backwards.rend(), 0);
  record_order(evaluate_order(base.problem, std::move(backwards)), base.postsolve, run.options(),
               run.log());
  search_under_named_heuristic(run, base, saved->plan.tree, true);
}

}  // namespace costshift
