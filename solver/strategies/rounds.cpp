// The `auto` strategy. Most models need very little and a few need everything, and nothing tells
// them apart in advance. So it works in rounds of growing budget, each of which splits its budget
// between ordering, tightening, elimination, local search and the proof. Whenever the bound and the
// incumbent rule out enough values, the problem shrinks and the round starts again.
#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/stopwatch.h"
#include "presolve/arrange.h"
#include "presolve/simplify.h"
#include "solver/stages/and_or_prover.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/improver.h"
#include "solver/stages/sizing.h"
#include "solver/strategies/order_race.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

class Rounds {
 public:
  Rounds(Run& run, const Conditioned& base)
      : run_(run),
        tuning_(run.tuning()),
        clamped_score_(base.clamped_score),
        improver_(base, run.options().local_search ? run.threads() : 0, run.options().seed,
                  tuning_.memory_to_improve, run.incumbent(), run.memory()),
        current_(run, base, improver_.view()),
        race_(run, current_),
        budget_(std::max(tuning_.first_budget,
                         tuning_.budget_per_table * base.problem.tables.size())) {}

  void run() {
    if (run_.options().z) refuse_z_if_too_large();
    while (true) {
      watch_ = Stopwatch();
      spent_ = 0;
      const End end = round();
      if (end == End::kFinished) return;
      if (end == End::kOutOfBudget)
        budget_ *= std::clamp(rounds_left(), 1.0, tuning_.budget_growth);
    }
  }

 private:
  enum class End { kFinished, kAgain, kOutOfBudget };

  Problem& problem() { return current_.problem(); }
  const Order& order() const { return *current_.order(); }
  double room() const { return run_.memory().room(); }
  /// How many more rounds like this one the time limit allows.
  double rounds_left() const { return run_.watchdog().seconds_left() / watch_.seconds(); }

  double spend(double share) {
    spent_ += share * budget_;
    return share * budget_;
  }

  End round() {
    if (problem().constant == kImpossible) {
      current_.incumbent().offer_bound(kImpossible);
      return End::kFinished;
    }
    if (!is_exact_affordable()) {
      if (shift_and_prune()) return End::kAgain;
      if (run_.is_answered()) return End::kFinished;
      if (current_.try_to_merge_twins(2 * budget_)) return End::kAgain;
    }
    if (!is_exact_affordable()) race_.enter_rivals(spend(tuning_.share_to_order));
    if (is_exact_affordable()) return eliminate_exactly();

    const Trial trial =
        race_.run(spend(tuning_.share_to_tighten * race_.entrants()) / race_.entrants());
    const IncumbentView incumbent = current_.incumbent().through(trial.postsolve);
    improver_.improve(
        spend(tuning_.share_to_improve * (is_proof_out_of_sight_ ? tuning_.emphasis : 1)),
        run_.monitor());
    if (run_.is_answered()) return End::kFinished;
    if (current_.prune(*trial.clusters, trial.postsolve)) return End::kAgain;

    const Allowance allowance{bytes_of_messages(MomentMatching::kMaxMarginals, run_.threads()),
                              room() * tuning_.memory_for_tables - trial.clusters->bytes(),
                              spend(tuning_.share_to_eliminate) / tuning_.eliminated_entry_work};
    const MiniBuckets buckets =
        plan_by_entries(*trial.clusters, run_.options().z, allowance, run_.stop());
    is_heuristic_capped_ =
        allowance.bytes_needed(buckets) > allowance.bytes / 2 || buckets.z() == run_.options().z;
    return prove(buckets, trial.clusters, trial.tree, incumbent);
  }

  void refuse_z_if_too_large() {
    current_.choose_order();
    const TableSet tables(arrange(problem(), order().variables, run_.stop()).problem);
    plan_by_z(tables, run_.options().z,
              {bytes_of_messages(MomentMatching::kMaxMarginals, run_.threads()), room()},
              run_.stop());
  }

  double fglp_sweep_work() {
    double work = 0;
    for (const Table& table : problem().tables) {
      work += table.scope.size() *
              (tuning_.shifted_table_work + tuning_.shifted_entry_work * table.scores.size());
    }
    return work;
  }

  /// Returns whether the problem shrank.
  bool shift_and_prune() {
    if (sweeps_since_shrinking_ >= tuning_.most_fglp_sweeps) return false;
    TighteningPlan plan = tightening_plan(run_.options(), INFINITY);
    const double affordable = spend(tuning_.share_to_shift) / (fglp_sweep_work() + 1e-9);
    plan.sweeps = plan.sweeps.value_or(
        std::min(std::max(affordable, tuning_.fewest_sweeps), tuning_.most_fglp_sweeps));
    const TableSet tables = run_fglp(problem(), plan, room(), current_.incumbent(), run_.monitor());
    const bool shrank = !run_.is_answered() && current_.prune(tables, {});
    sweeps_since_shrinking_ = shrank ? 0 : sweeps_since_shrinking_ + *plan.sweeps;
    return shrank;
  }

  bool is_exact_affordable() const {
    if (!current_.order() || order().width > run_.options().z.value_or(order().width)) return false;
    return std::exp2(order().log2_entries) * tuning_.eliminated_entry_work <= budget_ &&
           order().log2_entries < bits_that_do_not_fit_;
  }

  End eliminate_exactly() {
    current_.set_order(order());
    Arranged arranged = arrange(problem(), order().variables, run_.stop());
    const IncumbentView incumbent = current_.incumbent().through(arranged.postsolve);
    const auto tables = std::make_shared<TableSet>(std::exchange(arranged.problem, {}));
    const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, run_.stop());
    const double bytes = elimination_bytes(buckets, MomentMatching::kNone, run_.threads());
    const bool fits = bytes <= room() * tuning_.memory_for_tables;
    if (run_.options().solutions == 1 && (!fits || bytes > tuning_.most_bytes_kept)) {
      LeanMbe pass(buckets, *tables, MomentMatching::kNone, run_.stop());
      if (pass.bytes_to_decode() <= room()) {
        eliminate_leanly(pass, room(), incumbent, run_.monitor());
        return End::kFinished;
      }
    }
    if (fits) return prove(buckets, tables, arranged.tree, incumbent);
    bits_that_do_not_fit_ = order().log2_entries - 0.5;
    return End::kAgain;
  }

  End prove(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables,
            const PseudoTree& tree, const IncumbentView& incumbent) {
    record_plan(buckets, tables->bytes() + buckets.message_entries() * sizeof(double), run_.log());
    const MiniBucketHeuristic heuristic =
        compile_messages(buckets, tables, MomentMatching::kMaxMarginals, incumbent, run_.monitor());
    if (run_.is_answered()) return End::kFinished;
    AndOrProver prover(run_, heuristic, tree, incumbent,
                       room() - heuristic.bytes() - 2 * buckets.bytes());
    if (!search(prover)) {
      if (rounds_left() > tuning_.last_round) return End::kOutOfBudget;
      // No better heuristic would be ready in time.
      const double share =
          is_proof_out_of_sight_ ? tuning_.last_improve_stalled : tuning_.last_improve;
      improver_.improve(spent_ * rounds_left() * share, run_.monitor());
      while (!prover.is_finished()) prover.advance(INFINITY);
    }
    prover.rank_solutions(clamped_score_);
    return End::kFinished;
  }

  /// Searches for the round's share, and beyond if the end seems nearer than the next round's.
  bool search(Prover& prover) {
    const double own =
        budget_ * tuning_.share_to_search * (is_heuristic_capped_ ? tuning_.emphasis : 1);
    const double next_round = tuning_.share_of_set_up * tuning_.budget_growth * budget_;
    while (!prover.is_finished()) {
      const Prover::Forecast forecast = prover.forecast();
      const bool end_in_sight = forecast.end <= tuning_.forecast_excess * next_round;
      const double left = (end_in_sight ? own + next_round : own) - prover.work_done();
      if (left <= 0 || (forecast.next_step > left && forecast.next_step < INFINITY)) {
        const double gap = prover.bound() - run_.incumbent().cutoff();
        is_proof_out_of_sight_ = gap > tuning_.stalled_gap * std::exchange(last_gap_, gap) &&
                                 forecast.end > tuning_.rounds_out_of_sight * next_round;
        spent_ += prover.work_done();
        return false;
      }
      prover.advance(end_in_sight ? left : 2 * left);
    }
    return true;
  }

  Run& run_;
  const Tuning& tuning_;
  const double clamped_score_;
  Improver improver_;
  ShrinkingProblem current_;
  OrderRace race_;
  /// The work of the round under way.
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

void solve_in_rounds(Run& run, Conditioned conditioned) {
  if (run.may_simplify()) {
    const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
    ValueSet values(conditioned.problem.domains);
    conditioned.advance(simplify(std::move(conditioned.problem), std::move(values), run.stop(),
                                 run.tuning().presolve()));
  }
  Rounds(run, conditioned).run();
}

}  // namespace costshift
