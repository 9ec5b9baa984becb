// The `auto` strategy. Most models need very little and a few need everything, and nothing tells
// them apart in advance. So it works in rounds of growing budget, each of which splits its budget
// between ordering, tightening, elimination, local search and the two provers. Whenever the bound
// and the incumbent rule out enough values, the problem shrinks and the round starts again.
//
//     FGLP, clause learning -+-+- orders, JGLP -+-+- MBE-MM -------+- AND/OR search -+
//                            | +- local search -+ +- local search -+                 |
//                            +--- cluster pursuit -----------------------------------+
//                            +--- dynamic search ------------------------------------+
//
// Stages that are drawn side by side run at once. On few threads the three provers take turns
// instead, and one that leads goes first.
#include <algorithm>
#include <cmath>
#include <utility>

#include "platform/stopwatch.h"
#include "presolve/arrange.h"
#include "presolve/simplify.h"
#include "solver/checkpoint/checkpointer.h"
#include "solver/stages/clause_learning.h"
#include "solver/stages/shared_local_search.h"
#include "solver/stages/sizing.h"
#include "solver/strategies/and_or_share.h"
#include "solver/strategies/dynamic_share.h"
#include "solver/strategies/order_race.h"
#include "solver/strategies/pursuit_share.h"
#include "solver/strategies/side_by_side.h"
#include "solver/strategies/strategies.h"

namespace costshift {
namespace {

/// Rounds too small to keep the threads busy are skipped. The rest have the budgets of one thread.
double first_budget(const Tuning& tuning, const Problem& problem, int threads) {
  double budget = std::max(tuning.scheduler_first_budget,
                           tuning.scheduler_budget_per_table * problem.tables.size());
  while (budget * tuning.scheduler_growth <= tuning.scheduler_first_budget * threads / 2) {
    budget *= tuning.scheduler_growth;
  }
  return budget;
}

class Rounds {
 public:
  Rounds(Run& run, const Reduced& base)
      : run_(run),
        tuning_(run.tuning()),
        local_search_(base, run.options().local_search ? run.threads() : 0, run.options().seed,
                      tuning_.local_memory, run.incumbent(), run.memory()),
        clauses_(base.problem, local_search_.view(), run.memory()),
        current_(run, base, local_search_.view()),
        race_(run, current_),
        and_or_(run),
        dynamic_(run),
        pursuit_(run, local_search_),
        budget_(first_budget(tuning_, base.problem, run.threads())) {
    local_search_.join(run.helper_ranks());
  }

  void resume(const RoundsProgress& saved) {
    dynamic_.resume(saved, current_);
    pursuit_.resume(saved, current_);
    current_ = current_.resumed(saved.current);
    if (!saved.order.empty()) current_.set_order(evaluate_order(current_.problem(), saved.order));
    budget_ = saved.budget;
    is_searching_ = saved.is_searching;
    set_up_seconds_ = saved.set_up_seconds;
    is_proof_out_of_sight_ = saved.is_proof_out_of_sight;
    sweeps_since_shrinking_ = saved.sweeps_since_shrinking;
    has_ended_a_round_ = has_just_resumed_ = true;
    if (is_searching_ || !has_time_to_set_up()) and_or_.resume(local_search_.view());
  }

  void run() {
    if (run_.options().z && run_.options().search != Search::kDynamic) refuse_z_if_too_large();
    for (End end = End::kAgain; end != End::kFinished;) {
      watch_ = Stopwatch();
      spent_ = 0;
      keeps_heuristic_ = and_or_.prover() != nullptr && (is_searching_ || !has_time_to_set_up());
      keeps_heuristic_ ? keep_heuristic() : release_heuristic();
      save_progress();
      end = round();
      if (end == End::kOutOfBudget) end = prepare_next_round();
    }
    if (AndOrProver* prover = and_or_.prover()) prover->rank_solutions();
  }

 private:
  enum class End { kFinished, kAgain, kOutOfBudget };

  /// How many more rounds like this one the time limit allows.
  double rounds_left() const { return run_.watchdog().seconds_left() / watch_.seconds(); }
  /// A run that will be resumed gains nothing from a heuristic that it cannot finish. It goes on
  /// with the one that it has.
  bool has_time_to_set_up() const {
    return run_.checkpointer() == nullptr ||
           tuning_.scheduler_last_round * tuning_.scheduler_growth * set_up_seconds_ <
               run_.checkpointer()->seconds_expected();
  }

  End prepare_next_round() {
    const bool has_new_heuristic = std::exchange(is_searching_, false) || !keeps_heuristic_;
    if (run_.checkpointer() != nullptr) {
      if (has_new_heuristic) budget_ *= tuning_.scheduler_growth;
      return End::kOutOfBudget;
    }
    // Without an assignment, even a round that is cut short does best by its clause learning.
    const bool is_last =
        rounds_left() <= tuning_.scheduler_last_round && run_.incumbent().has_solution();
    const End end = is_last ? use_time_left() : End::kOutOfBudget;
    budget_ *= std::clamp(rounds_left(), 1.0, tuning_.scheduler_growth);
    return end;
  }

  void keep_heuristic() {
    kept_memory_ = {};
    kept_memory_ =
        run_.memory().borrow(std::min(and_or_.bytes(), run_.memory().room()), "the heuristic");
  }

  /// The checkpoint keeps its tables until there is a new one.
  void release_heuristic() {
    and_or_.release();
    is_searching_ = false;
    kept_memory_ = {};
    const auto saved =
        run_.checkpointer() != nullptr ? run_.checkpointer()->saved().and_or : nullptr;
    if (!saved) return;
    if (saved->plan.tables->bytes() > tuning_.jglp_memory * run_.memory().room()) {
      return run_.checkpointer()->forget_and_or();
    }
    kept_memory_ = run_.memory().borrow(saved->plan.tables->bytes(), "the checkpoint");
  }

  void save_progress() {
    if (run_.checkpointer() == nullptr) return;
    RoundsProgress progress;
    progress.current = current_.saved();
    if (current_.order()) progress.order = current_.order()->variables;
    progress.budget = budget_;
    progress.is_searching = is_searching_;
    progress.set_up_seconds = set_up_seconds_;
    progress.is_proof_out_of_sight = is_proof_out_of_sight_;
    progress.sweeps_since_shrinking = sweeps_since_shrinking_;
    dynamic_.save(progress);
    pursuit_.save(progress);
    run_.checkpointer()->set_rounds(std::move(progress));
  }

  bool is_exact_affordable() const {
    return !keeps_heuristic_ && run_.options().search != Search::kDynamic &&
           and_or_.is_exact_affordable(current_, budget_);
  }

  double spend(double share) {
    spent_ += share * budget_;
    return share * budget_;
  }

  void refuse_z_if_too_large() {
    current_.choose_order();
    const TableSet tables(
        arrange(current_.problem(), current_.order()->variables, run_.stop()).problem);
    plan_by_z(
        tables, run_.options().z,
        {bytes_of_messages(MomentMatching::kMaxMarginals, run_.threads()), run_.memory().room()},
        run_.stop());
  }

  End round() {
    if (current_.problem().constant == kImpossible) {
      current_.incumbent().offer_bound(kImpossible);
      return End::kFinished;
    }
    if (is_exact_affordable()) return eliminate_exactly();
    if (shift_and_prune()) return End::kAgain;
    if (run_.is_answered()) return End::kFinished;
    if (current_.try_to_merge_twins(2 * budget_)) return End::kAgain;
    if (is_exact_affordable()) return eliminate_exactly();
    if (!is_searching_) learn_clauses();
    if (run_.is_answered()) return End::kFinished;
    current_.harden();
    if (const std::optional<End> end = start_pursuit()) return *end;

    const End end = prove();
    if (dynamic_.prover() != nullptr && dynamic_.prover()->is_finished()) return End::kFinished;
    if (end != End::kOutOfBudget) return end;
    if (pursues_beside() && review_pursuit()) {
      release_heuristic();
      return End::kAgain;
    }
    review();
    return end;
  }

  /// The round's provers, each with what it needs.
  End prove() {
    spent_ += dynamic_.prepare(current_, proving_budget());
    Stop dynamic_stop(&run_.stop());
    Stop pursuit_stop(&run_.stop());
    const bool takes_turns = has_few_threads(run_) && !dynamic_.trails();
    std::atomic<double> static_work = takes_turns ? 0 : budget_;
    End end = End::kOutOfBudget;
    const auto static_side = [&] {
      if (run_.options().search == Search::kDynamic) {
        // The round that is resumed has had its local search.
        const double share = std::exchange(has_just_resumed_, false)
                                 ? 0
                                 : tuning_.scheduler_raise * improving_share();
        local_search_.improve(spend(share), run_.monitor());
      } else {
        end = keeps_heuristic_ ? search_on() : tighten_and_search();
      }
      static_work = 0;
      // Beside the others, a prover that trails has had its share of the threads by now.
      const bool is_over = end != End::kOutOfBudget;
      if (is_over || (run_.threads() > 1 && dynamic_.trails())) dynamic_stop.request();
      if (is_over || !pursuit_.leads()) pursuit_stop.request();
    };
    const auto dynamic_side = [&] { dynamic_.search(static_work, {dynamic_stop, run_.log()}); };
    std::vector<std::function<void()>> sides{static_side, dynamic_side};
    if (dynamic_.leads()) std::swap(sides[0], sides[1]);
    if (pursues_beside()) sides.emplace_back([&] { pursuit_.pursue(pursuit_stop); });
    if (takes_turns) {
      for (const std::function<void()>& side : sides) run_side_by_side(run_, {side});
    } else {
      run_side_by_side(run_, sides);
    }
    return end;
  }

  /// Returns whether the problem shrank.
  bool shift_and_prune() {
    if (sweeps_since_shrinking_ >= tuning_.fglp_most_sweeps) return false;
    TighteningPlan plan = tightening_plan(run_.options(), INFINITY);
    const double affordable = spend(tuning_.fglp_share) / tuning_.sweep_work(current_.problem());
    plan.sweeps = plan.sweeps.value_or(
        std::min(std::max(affordable, tuning_.fglp_fewest_sweeps), tuning_.fglp_most_sweeps));
    const TableSet tables = run_fglp(current_.problem(), plan, run_.memory().room(),
                                     current_.incumbent(), run_.monitor());
    const bool shrank = !run_.is_answered() && current_.prune(tables, {});
    sweeps_since_shrinking_ = shrank ? 0 : sweeps_since_shrinking_ + *plan.sweeps;
    return shrank;
  }

  void learn_clauses() {
    // On most models the first round's other stages find a good assignment, and sooner.
    if (!has_ended_a_round_ && run_.incumbent().has_solution()) return;
    const double work =
        budget_ * (run_.incumbent().has_solution() ? tuning_.sat_share : tuning_.sat_first_share);
    clauses_.search(work, local_search_.best(), run_.monitor());
  }

  double proving_budget() const {
    return budget_ / (is_proof_out_of_sight_ ? tuning_.scheduler_search_divisor : 1);
  }
  double improving_share() const {
    const bool pays = is_proof_out_of_sight_ && barren_rounds_ < tuning_.local_barren_rounds;
    return tuning_.local_share * (pays ? tuning_.scheduler_raise : 1);
  }

  End eliminate_exactly() {
    current_.set_order(*current_.order());
    return and_or_.eliminate_exactly(current_) ? End::kFinished : End::kAgain;
  }

  bool may_pursue() const { return !keeps_heuristic_ && run_.options().search != Search::kDynamic; }
  bool pursues_beside() const { return may_pursue() && pursuit_.runs_beside(); }

  /// Returns whether it has handed over a far smaller problem.
  bool review_pursuit() {
    pursuit_.review(jglp_bound_);
    return pursuit_.hand_over(current_);
  }

  /// If it leads and can keep all threads busy, it goes first, since that may spare the rest.
  std::optional<End> start_pursuit() {
    if (!may_pursue()) return std::nullopt;
    spent_ += pursuit_.prepare(current_, budget_, nearest_end_);
    if (!pursuit_.leads() || dynamic_.leads() || pursues_beside()) return std::nullopt;
    pursuit_.pursue(run_.stop());
    if (run_.is_answered()) return End::kFinished;
    return pursuit_.hand_over(current_) ? std::optional(End::kAgain) : std::nullopt;
  }

  End tighten_and_search() {
    const Stopwatch set_up;
    if (run_.helper_ranks() != nullptr) run_.helper_ranks()->improve(budget_);
    // Local search has one half beside the race, and walks on from its trials in the other.
    const double widening = tuning_.widening_at(budget_, run_.threads());
    const double improving = widening * spend(improving_share()) / 2;
    Stop stop_improving(&run_.stop());
    const auto race = [&] {
      race_.enter_rivals(widening * spend(tuning_.order_share * proving_budget() / budget_));
      if (is_exact_affordable()) return stop_improving.request();
      race_.run(spend(tuning_.jglp_share * race_.entrants()) / race_.entrants());
    };
    run_beside_local_search(run_, race, local_search_, improving, stop_improving);
    if (is_exact_affordable()) return eliminate_exactly();
    Trial trial = race_.take_winner();
    jglp_bound_ = trial.bound;

    if (!pursues_beside()) {
      pursuit_.pursue(run_.stop());
      if (run_.is_answered()) return End::kFinished;
      if (review_pursuit()) return End::kAgain;
    }
    if (current_.prune(*trial.clusters, trial.postsolve)) return End::kAgain;
    const auto compile = [&] { spent_ += and_or_.compile(std::move(trial), budget_); };
    run_beside_local_search(run_, compile, local_search_, improving, run_.stop());
    if (and_or_.prover() == nullptr) return End::kFinished;
    kept_memory_ = {};
    is_searching_ = true;
    set_up_seconds_ = set_up.seconds();
    save_progress();
    return search_on();
  }

  /// The rest of this heuristic's share, or else another round's worth of all but a new heuristic.
  End search_on() {
    if (is_searching_) {
      and_or_.search(budget_, proving_budget(), dynamic_.end());
      spent_ += and_or_.prover()->work_done();
    } else {
      and_or_.search_on(proving_budget());
    }
    if (and_or_.prover()->is_finished()) return End::kFinished;
    if (is_searching_) return End::kOutOfBudget;
    local_search_.improve(improving_share() * budget_, run_.monitor());
    pursuit_.prepare(current_, budget_, nearest_end_);
    pursuit_.pursue(run_.stop());
    pursuit_.review(and_or_.prover()->bound());
    if (pursuit_.hand_over(current_)) set_up_seconds_ = 0;  // it is far smaller
    return End::kOutOfBudget;
  }

  void review() {
    has_ended_a_round_ = true;
    if (const Prover* prover = and_or_.prover()) {
      dynamic_.review(*prover, budget_);
    }
    nearest_end_ =
        std::min(dynamic_.end(), and_or_.prover() ? and_or_.prover()->forecast().end : INFINITY);
    const double score = run_.incumbent().score();
    barren_rounds_ =
        std::exchange(last_score_, score) == score && score != kImpossible ? barren_rounds_ + 1 : 0;
    const double gap = run_.incumbent().gap();
    is_proof_out_of_sight_ = gap > tuning_.scheduler_stalled_gap * std::exchange(last_gap_, gap) &&
                             nearest_end_ > tuning_.scheduler_out_of_reach * budget_;
  }

  /// No better heuristic would be ready in time, so the rest goes to local search and the prover
  /// that leads.
  End use_time_left() {
    if (pursuit_.leads()) pursuit_.pursue_until_stalled();
    if (pursuit_.hand_over(current_)) return End::kAgain;
    const double left = spent_ * rounds_left();
    const bool is_hopeless =
        is_proof_out_of_sight_ || nearest_end_ > tuning_.scheduler_last_no_proof * left;
    const double share =
        is_hopeless ? tuning_.scheduler_last_primal_no_proof : tuning_.scheduler_last_primal;
    const double seconds_to_prove = (1 - share) * run_.watchdog().seconds_left();
    for (const double slice = share * left / 16; slice > 0 && local_search_.has_work();) {
      const Stopwatch watch;
      local_search_.improve(slice, run_.monitor());
      if (run_.watchdog().seconds_left() - watch.seconds() < seconds_to_prove) break;
    }
    Prover* prover = and_or_.prover();
    if (prover == nullptr || dynamic_.leads()) prover = dynamic_.prover();
    if (prover == nullptr) return End::kOutOfBudget;
    while (!prover->is_finished()) prover->advance(INFINITY);
    return End::kFinished;
  }

  Run& run_;
  const Tuning& tuning_;
  SharedLocalSearch local_search_;
  ClauseLearning clauses_;
  ShrinkingProblem current_;
  OrderRace race_;
  AndOrShare and_or_;
  DynamicShare dynamic_;
  PursuitShare pursuit_;
  /// The work of the round under way.
  double budget_;
  double spent_ = 0;
  Stopwatch watch_;
  double last_gap_ = INFINITY, last_score_ = kImpossible;
  /// Of the last race's winner.
  double jglp_bound_ = INFINITY;
  int barren_rounds_ = 0;
  /// The nearer of the provers' forecasts after the last round.
  double nearest_end_ = INFINITY;
  bool is_proof_out_of_sight_ = false;
  bool has_ended_a_round_ = false;
  int sweeps_since_shrinking_ = 0;

  // These matter only with a checkpoint, where `RoundsProgress` explains them.
  bool is_searching_ = false;
  bool keeps_heuristic_ = false;
  bool has_just_resumed_ = false;
  double set_up_seconds_ = 0;
  /// For what an earlier round has left: its proof, or else the checkpoint's tables.
  MemoryLedger::Loan kept_memory_;
};

}  // namespace

void solve_in_rounds(Run& run, Reduced conditioned) {
  if (run.may_simplify()) {
    const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
    ValueSet values(conditioned.problem.domains);
    conditioned.advance(simplify(std::move(conditioned.problem), std::move(values), run.stop(),
                                 run.tuning().presolve()));
  }
  const auto base = std::make_shared<const Reduced>(std::move(conditioned));
  if (run.checkpointer() != nullptr) run.checkpointer()->set_base(base);
  Rounds(run, *base).run();
}

void resume_rounds(Run& run, const Reduced& base) {
  Rounds rounds(run, base);
  if (const auto saved = run.checkpointer()->saved().rounds) rounds.resume(*saved);
  rounds.run();
}

}  // namespace costshift
