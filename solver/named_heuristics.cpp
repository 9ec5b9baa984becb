#include <algorithm>
#include <utility>

#include "platform/stopwatch.h"
#include "solver/improver.h"
#include "solver/proof.h"
#include "solver/strategies.h"

namespace costshift {
namespace {

// Defaults for what the user leaves open. Each amounts to a second or two.
constexpr double kEntriesOfOnePass = 0x1p28;
constexpr double kEntriesOfSweeps = 0x1p23;
constexpr double kEntriesOverAllSweeps = 0x1p29;
constexpr double kShareOfTimeToTighten = 0.25;
constexpr double kShareOfTimeToImprove = 0.25;
constexpr double kHopeless = 100;                 // times the nodes that the time limit allows
constexpr double kShareOfMemoryForTables = 0.75;  // when z is open; the rest is for the cache

class NamedHeuristic {
 public:
  NamedHeuristic(Run& run, const Problem& problem, const IncumbentView& incumbent)
      : run_(run), incumbent_(incumbent), tables_(std::make_shared<TableSet>(problem)) {}

  MiniBucketHeuristic build(Heuristic heuristic) {
    if (heuristic == Heuristic::kJglp) {
      const MiniBuckets buckets = plan_clusters(run_.options().z, room());
      return compile_clusters(run_, buckets, jglp(buckets), incumbent_);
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
    record_plan(run_, buckets, bytes_of_messages(run_, matching)(buckets));
    return compile_messages(run_, buckets, tables_, matching, incumbent_);
  }

 private:
  double room() const { return run_.room() * (run_.options().z ? 1 : kShareOfMemoryForTables); }

  /// A short time limit leaves less for the heuristic.
  double affordable(double entries) const {
    constexpr double kUsualSeconds = 10;
    return entries * std::min(1.0, run_.seconds_left() / kUsualSeconds);
  }

  TighteningPlan plan_sweeps(double entries) const {
    TighteningPlan plan = tightening_plan(run_, run_.seconds_left() * kShareOfTimeToTighten);
    const double sweeps = std::clamp(kEntriesOverAllSweeps / (entries + 1), 8.0, 300.0);
    plan.sweeps = plan.sweeps.value_or(static_cast<int>(sweeps));
    return plan;
  }

  MiniBuckets plan_clusters(std::optional<int> z, double bytes) const {
    return plan_by_z(*tables_, z, {bytes_of_clusters(run_), bytes, affordable(kEntriesOfSweeps)},
                     run_.stop());
  }

  MiniBuckets plan_messages(MomentMatching matching, double bytes) const {
    return plan_by_z(*tables_, run_.options().z,
                     {bytes_of_messages(run_, matching), bytes, affordable(kEntriesOfOnePass)},
                     run_.stop());
  }

  void fglp() {
    constexpr double kCostPerEntry = 16;  // tiny tables, each visited once per variable
    tighten_tables(run_, *tables_, fglp_updates(*tables_, run_.stop()),
                   plan_sweeps(kCostPerEntry * tables_->entries()), incumbent_);
  }

  std::shared_ptr<TableSet> jglp(const MiniBuckets& buckets) {
    record_plan(run_, buckets, buckets.cluster_entries() * sizeof(double));
    return tighten_clusters(run_, buckets, *tables_, plan_sweeps(buckets.cluster_entries()),
                            incumbent_);
  }

  Run& run_;
  const IncumbentView& incumbent_;
  std::shared_ptr<TableSet> tables_;
};

}  // namespace

void solve_with_named_heuristic(Run& run, const Reduced& conditioned) {
  // A fixed number of climbers gives the search the same incumbent at any thread count.
  constexpr int kClimbers = 2;
  constexpr double kFirstWalkPerTable = 2e4;
  const Arranged arranged = arrange_along(run, conditioned, choose_order(run, conditioned, false));
  Improver improver(run, arranged, kClimbers);
  const IncumbentView incumbent{[&](const Assignment& found) { improver.offer(found); },
                                [&](double bound) { run.offer_bound(bound); }};
  const MiniBucketHeuristic heuristic =
      NamedHeuristic(run, arranged.problem, incumbent).build(run.options().heuristic);
  improver.improve(kFirstWalkPerTable * arranged.problem.tables.size());

  Proof proof(run, heuristic, arranged.tree, incumbent, run.room() - heuristic.bytes());
  const Stopwatch watch;
  bool has_given_up = false;
  while (!proof.is_finished()) {
    // Only the last pass finds an assignment, so one that is unlikely to come must be made up for.
    const bool is_late = watch.seconds() > run.seconds_left() / 4;
    const double nodes_left = proof.nodes() / watch.seconds() * run.seconds_left();
    if (is_late && proof.nodes_to_finish() > kHopeless * nodes_left &&
        !std::exchange(has_given_up, true)) {
      improver.improve(kShareOfTimeToImprove * run.seconds_left() * 1e9);
    }
    proof.pass();
  }
  proof.list_runners_up(arranged.postsolve);
}

}  // namespace costshift
