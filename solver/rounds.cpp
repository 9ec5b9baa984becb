// The `auto` strategy. Most models need very little and a few need everything, and nothing tells
// them apart in advance. So it works in rounds of growing budget, each of which splits its budget
// between ordering, tightening, elimination, local search and the proof. Whenever the bound and the
// incumbent rule out enough values, the problem shrinks and the round starts again.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/lean_mbe.h"
#include "platform/stopwatch.h"
#include "presolve/simplify.h"
#include "solver/costs.h"
#include "solver/order_race.h"
#include "solver/proof.h"
#include "solver/shrinking_problem.h"
#include "solver/strategies.h"

namespace costshift {
namespace {

constexpr double kLeastBudget = 1e7;
constexpr double kGrowth = 3;
constexpr double kShareToShift = 0.1;
constexpr double kShareToOrder = 0.2;
constexpr double kShareToTighten = 0.15;  // for each order in the race
constexpr double kShareToImprove = 0.07;
constexpr double kShareToEliminate = 0.15;
constexpr double kShareToSearch = 0.25;
/// Local search gets this many times its share where no proof is in sight, and the search does
/// where no stronger heuristic fits.
constexpr double kEmphasis = 6;
/// No proof is in sight if a round leaves this much of the gap, and the search is forecast to take
/// this many rounds.
constexpr double kStalledGap = 0.85;
constexpr double kOutOfSight = 1e6;
constexpr double kShareOfMemoryForTables = 0.75;  // the rest is for the cache

class Rounds {
 public:
  Rounds(Run& run, const Reduced& base, double first_budget)
      : run_(run),
        improver_(run, base, run.threads()),
        current_(run, base, improver_),
        race_(run, current_),
        budget_(first_budget) {}

  void run() {
    if (run_.options().z) refuse_z_if_too_large();
    while (true) {
      watch_ = Stopwatch();
      spent_ = 0;
      const End end = round();
      if (end == End::kFinished) return;
      if (end == End::kOutOfBudget) budget_ *= std::clamp(rounds_left(), 1.0, kGrowth);
    }
  }

 private:
  enum class End { kFinished, kAgain, kOutOfBudget };

  Problem& problem() { return current_.problem(); }
  const Order& order() const { return *current_.order(); }
  bool is_done() const { return run_.is_settled() && run_.options().solutions == 1; }
  /// How many more rounds like this one the time limit allows.
  double rounds_left() const { return run_.seconds_left() / watch_.seconds(); }

  double spend(double share) {
    spent_ += share * budget_;
    return share * budget_;
  }

  End round() {
    if (problem().constant == kImpossible) {
      current_.incumbent().bound(kImpossible);
      return End::kFinished;
    }
    if (!is_exact_affordable()) {
      if (shift_and_prune()) return End::kAgain;
      if (is_done()) return End::kFinished;
      if (current_.try_to_merge_twins(2 * budget_)) return End::kAgain;
    }
    if (!is_exact_affordable()) race_.enter_rivals(spend(kShareToOrder));
    if (is_exact_affordable()) return eliminate_exactly();

    const Trial trial = race_.run(spend(kShareToTighten * race_.entrants()) / race_.entrants());
    improver_.improve(spend(kShareToImprove * (is_proof_out_of_sight_ ? kEmphasis : 1)));
    if (is_done()) return End::kFinished;
    if (current_.prune(*trial.clusters, trial.postsolve)) return End::kAgain;

    const Allowance allowance{bytes_of_messages(run_, MomentMatching::kMaxMarginals),
                              run_.room() * kShareOfMemoryForTables - trial.clusters->bytes(),
                              spend(kShareToEliminate) / costs::kEliminatedEntry};
    const MiniBuckets buckets =
        plan_by_entries(*trial.clusters, run_.options().z, allowance, run_.stop());
    is_heuristic_capped_ =
        allowance.bytes_needed(buckets) > allowance.bytes / 2 || buckets.z() == run_.options().z;
    return prove(buckets, trial.clusters, trial.tree, trial.postsolve, trial.incumbent);
  }

  void refuse_z_if_too_large() {
    current_.set_order(choose_order(run_, {problem(), current_.to_model()}, true));
    const TableSet tables(arrange(problem(), order().variables, run_.stop()).problem);
    plan_by_z(tables, run_.options().z,
              {bytes_of_messages(run_, MomentMatching::kMaxMarginals), run_.room()}, run_.stop());
  }

  /// Returns whether the problem shrank.
  bool shift_and_prune() {
    constexpr double kFewestSweeps = 4;
    // Longer runs of FGLP gain next to nothing, and JGLP goes on from where they end.
    constexpr double kMostSweeps = 250;
    if (sweeps_since_shrinking_ >= kMostSweeps) return false;
    TighteningPlan plan = tightening_plan(run_, INFINITY);
    plan.sweeps = plan.sweeps.value_or(std::clamp(
        spend(kShareToShift) / costs::table_sweep(problem()), kFewestSweeps, kMostSweeps));
    const TableSet tables = shift_costs(run_, problem(), plan, current_.incumbent());
    const bool shrank = !is_done() && current_.prune(tables, {});
    sweeps_since_shrinking_ = shrank ? 0 : sweeps_since_shrinking_ + *plan.sweeps;
    return shrank;
  }

  bool is_exact_affordable() const {
    if (!current_.order() || order().width > run_.options().z.value_or(order().width)) return false;
    return std::exp2(order().log2_entries) * costs::kEliminatedEntry <= budget_ &&
           order().log2_entries < bits_that_do_not_fit_;
  }

  End eliminate_exactly() {
    constexpr double kMostBytesWorthKeeping = 256 << 20;  // beyond, computing twice is as quick
    current_.set_order(order());
    Arranged arranged = arrange(problem(), order().variables, run_.stop());
    const IncumbentView incumbent = through(current_.incumbent(), arranged.postsolve);
    const auto tables = std::make_shared<TableSet>(std::exchange(arranged.problem, {}));
    const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, run_.stop());
    const double bytes = bytes_of_messages(run_, MomentMatching::kNone)(buckets);
    const bool fits = bytes <= run_.room() * kShareOfMemoryForTables;
    if (run_.options().solutions == 1 && (!fits || bytes > kMostBytesWorthKeeping) &&
        LeanMbe(buckets, *tables, MomentMatching::kNone, run_.stop()).bytes_to_decode() <=
            run_.room()) {
      eliminate_leanly(run_, buckets, *tables, MomentMatching::kNone, incumbent);
      return End::kFinished;
    }
    if (fits) return prove(buckets, tables, arranged.tree, arranged.postsolve, incumbent);
    bits_that_do_not_fit_ = order().log2_entries - 0.5;
    return End::kAgain;
  }

  End prove(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables,
            const PseudoTree& tree, const Postsolve& postsolve, const IncumbentView& incumbent) {
    record_plan(run_, buckets, tables->bytes() + buckets.message_entries() * sizeof(double));
    const MiniBucketHeuristic heuristic =
        compile_messages(run_, buckets, tables, MomentMatching::kMaxMarginals, incumbent);
    if (is_done()) return End::kFinished;
    Proof proof(run_, heuristic, tree, incumbent,
                run_.room() - heuristic.bytes() - 2 * buckets.bytes());
    if (!search(proof)) {
      if (rounds_left() > 1.5) return End::kOutOfBudget;
      // No better heuristic would be ready in time.
      improver_.improve(spent_ * rounds_left() * (is_proof_out_of_sight_ ? 0.7 : 0.2));
      while (!proof.is_finished()) proof.pass();
    }
    if (run_.options().solutions > 1) {
      Postsolve to_model = current_.to_model();
      to_model.append(postsolve);
      proof.list_runners_up(to_model);
    }
    return End::kFinished;
  }

  /// Searches for the round's share, and beyond if the end seems nearer than the next round's.
  bool search(Proof& proof) {
    constexpr double kShareOfSetUp = 0.7;
    constexpr double kOverestimate = 3;  // forecasts run high, since the cache gains as passes grow
    const double own =
        budget_ * kShareToSearch * (is_heuristic_capped_ ? kEmphasis : 1) / costs::kNode;
    const double next_round = kShareOfSetUp * kGrowth * budget_ / costs::kNode;
    while (!proof.is_finished()) {
      const bool end_in_sight = proof.nodes_to_finish() <= kOverestimate * next_round;
      const double left = (end_in_sight ? own + next_round : own) - proof.nodes();
      const double next = proof.nodes_of_next_pass();
      if (left <= 0 || (next > left && next < INFINITY)) {
        const double gap = proof.gap();
        is_proof_out_of_sight_ = gap > kStalledGap * std::exchange(last_gap_, gap) &&
                                 proof.nodes_to_finish() > kOutOfSight * next_round;
        spent_ += proof.nodes() * costs::kNode;
        return false;
      }
      proof.pass(end_in_sight ? left : 2 * left);
    }
    return true;
  }

  Run& run_;
  Improver improver_;
  ShrinkingProblem current_;
  OrderRace race_;
  /// Of the round under way, in the units of `costs`.
  double budget_;
  double spent_ = 0;
  Stopwatch watch_;
  double bits_that_do_not_fit_ = INFINITY;
  double last_gap_ = INFINITY;
  bool is_proof_out_of_sight_ = false;
  bool is_heuristic_capped_ = false;
  int sweeps_since_shrinking_ = 0;
};

}  // namespace

void solve_in_rounds(Run& run, Reduced base, double effort) {
  if (may_simplify(run)) {
    const Run::PhaseScope phase(run, Phase::kSimplify);
    ValueSet values(base.problem.domains);
    base.advance(simplify(std::move(base.problem), std::move(values), run.stop()));
  }
  const double budget = std::max(kLeastBudget, costs::kPlannedTable * base.problem.tables.size());
  Rounds(run, base, effort * budget).run();
}

}  // namespace costshift
