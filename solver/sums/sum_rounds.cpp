#include "solver/sums/sum_rounds.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "engine/sums/work.h"
#include "graph/order/heuristics.h"
#include "graph/order/order_search.h"
#include "solver/scheduler/scheduler.h"
#include "solver/sums/annealed_sampling.h"
#include "solver/sums/approximate.h"
#include "solver/sums/counting.h"
#include "solver/sums/estimator.h"

namespace costshift {
namespace {

class SumRounds {
 public:
  SumRounds(Run& run, const Reduced& posed, const SumGoal& goal, KnownOrder& known)
      : run_(run),
        options_(run.options()),
        tuning_(run.tuning()),
        posed_(posed),
        goal_(goal),
        known_(known),
        room_(run.memory().room()),
        approximation_(run, goal.wants_marginals, goal.z, estimate_, [this] { publish(); }),
        counting_(std::in_place, run, posed, goal, estimate_),
        annealing_(std::in_place, run, posed, goal.wants_marginals, estimate_,
                   [this] { publish(); }) {}

  SumResult run() {
    double all_alike = posed_.problem.constant;
    for (const int domain : posed_.problem.domains) all_alike += std::log10(domain);
    estimate_.offer_upper_bound(all_alike);
    publish();
    if (estimate_.is_infeasible()) return estimate_.result();

    const auto exact = [this](double work) {
      if (is_time_for_exact(work)) exact_ = sum_exactly();
      return exact_ ? StepEnd::kFinished : StepEnd::kGoOn;
    };
    Scheduler scheduler(
        run_, {.first_budget = std::max(tuning_.sum_first_budget, 4 * trial_work(posed_.problem)),
               .is_nested = !goal_.on_result});
    scheduler.add("order_search", [this](double) {
      if (!std::exchange(has_order_, true)) choose_first_order();
      return StepEnd::kGoOn;
    });
    scheduler.add("elimination", exact);
    scheduler.add("order_search", [this](double work) {
      if (!is_last_round(work)) improve_order(work);
      return StepEnd::kGoOn;
    });
    scheduler.add("elimination", exact);
    add_samplers(scheduler);
    scheduler.add("counting", [this](double budget) {
      if (is_open()) count(budget);
      const bool is_done = exact_ || (!is_in_reach(0) && is_enough(budget));
      return is_done ? StepEnd::kFinished : StepEnd::kGoOn;
    });
    scheduler.run();
    return exact_ ? std::move(*exact_) : estimate_.result();
  }

 private:
  bool is_timed() const { return options_.time_limit && goal_.most_work == INFINITY; }

  /// Whether the run is free to use more than the mini-buckets, and has time for that.
  bool is_open() const {
    return !goal_.z && !(is_in_reach(0) && forecast_.work < tuning_.sum_quick_exact);
  }
  bool wants_other_samples() const { return !goal_.z && !options_.samples && !is_in_reach(0); }

  /// No more of the work than ends well before the time limit.
  double within_time(double work) const {
    return std::min(work,
                    tuning_.sum_step_time * run_.watchdog().seconds_left() * 1e9 * run_.threads());
  }

  /// Whether the mini-buckets do badly, and no other sampler has shown what it can do.
  bool needs_rival() const {
    return !has_rival_ && wants_other_samples() && tuning_.ais_share > 0 &&
           estimate_.error_of(Estimate::kMiniBuckets) > Estimate::kRoughError;
  }

  /// A leader sizes its last step itself.
  double annealing_work(const Grant& grant) const {
    if (needs_rival() && !counting_->is_logic()) return within_time(grant.budget);
    return grant.work >= grant.budget ? grant.work : within_time(grant.work);
  }

  void add_samplers(Scheduler& scheduler) {
    const auto add = [&](std::string_view name, double first, double most, Estimate::Source source,
                         auto wants_step, auto step) {
      const double least = std::min(first, tuning_.sum_least_share);
      scheduler.add(Turn::kFirst,
                    std::make_unique<Estimator>(name, Subsolver::Shares{first, least, least, most},
                                                estimate_, source, wants_step, step));
    };
    add(
        "importance_sampling", 1, 1, Estimate::kMiniBuckets, [](const Grant&) { return true; },
        std::bind_front(&SumRounds::approximate, this));
    add(
        "annealing", tuning_.ais_share, tuning_.ais_most_share, Estimate::kAnnealing,
        [this](const Grant& grant) {
          return wants_other_samples() && annealing_->prepare(annealing_work(grant));
        },
        [this](const Grant& grant) {
          annealing_->step(annealing_work(grant), grant.work >= grant.budget);
          has_rival_ = true;
          return StepEnd::kGoOn;
        });
    add(
        "sample_search", tuning_.sample_search_share, tuning_.sample_search_share,
        Estimate::kSampleSearch,
        [this](const Grant& grant) {
          return grant.work > 0 && wants_other_samples() && counting_->can_sample();
        },
        [this](const Grant& grant) {
          has_rival_ = true;
          counting_->sample(within_time(grant.work) *
                            (counting_->is_logic() ? 1 : tuning_.counting_share));
          return StepEnd::kGoOn;
        });
  }

  void count(double budget) {
    const double share = !counting_->is_logic() ? tuning_.counting_share
                         : is_in_reach(0)       ? std::min(1.0, tuning_.counting_logic_share)
                                                : tuning_.counting_logic_share;
    exact_ = counting_->count(within_time(share * budget));
  }

  StepEnd approximate(const Grant& grant) {
    if (goal_.z) {
      approximation_.round(best_to_split(tuning_.sum_quick_exact), tuning_.sum_quick_exact, false);
      return StepEnd::kFinished;
    }
    const bool in_reach = is_in_reach(0);
    if (in_reach && (!goal_.on_result || forecast_.work < tuning_.sum_quick_exact))
      return StepEnd::kGoOn;
    // Samples that have all been zero tell of no error, and so have no forecast to lead by.
    const bool is_alone = std::min(estimate_.error_of(Estimate::kAnnealing),
                                   estimate_.error_of(Estimate::kSampleSearch)) == INFINITY;
    const bool leads =
        (grant.work >= grant.budget || is_alone) && !counting_->is_under_way_on_logic();
    // The last round is sized so that its passes end in time.
    const bool is_last = leads && !needs_rival() && is_last_round(grant.budget);
    double work = leads ? grant.budget : grant.work;
    if (is_last) {
      work = std::max(0.8 * work_left(), tuning_.sum_first_budget);
    } else if (!leads || needs_rival()) {
      work = std::max(within_time(work), tuning_.sum_first_budget);
    }
    if (in_reach) work *= 0.1;
    if (!leads && work <= most_work_) return StepEnd::kGoOn;  // its beliefs would be no better
    most_work_ = work;
    const Stopwatch watch;
    approximation_.round(in_reach ? arranged_ : best_to_split(work), work, is_last);
    seconds_per_work_ = watch.seconds() / work;
    return estimate_.is_infeasible() ? StepEnd::kFinished : StepEnd::kGoOn;
  }

  void publish() const {
    if (goal_.on_result) goal_.on_result(estimate_.result());
  }

  void choose_first_order() {
    const RunLog::PhaseScope phase(run_.log(), Phase::kOrder);
    const auto given = [&](const std::vector<int>& variables) {
      return evaluate_order(posed_.problem, posed_.postsolve.reduce_order(variables));
    };
    if (!options_.order.empty()) return adopt(given(options_.order));
    // With z given there is one round, so its order should be good.
    Order order = search(options_.order_trials.value_or(goal_.z ? 16 : 1));
    if (!known_.variables.empty()) {
      Order earlier = given(known_.variables);
      if (earlier.log2_entries <= order.log2_entries) return adopt(std::move(earlier));
    }
    known_.work = 0;
    adopt(std::move(order));
  }

  Order search(int trials) {
    const OrderEffort effort{
        .trials = trials, .seed = options_.seed + searches_++, .room = run_.memory().room()};
    Order order = search_order(posed_.problem, effort, run_.stop());
    run_.stop().throw_if_requested();
    return order;
  }

  /// Trials work only on the part of the graph that is left once its easy vertices are gone.
  double work_per_trial() {
    constexpr double kWorkPerNeighbour = 40;
    if (hard_vertices_ < 0)
      hard_vertices_ = reduce(primal_graph(posed_.problem), run_.stop()).rest.size();
    return hard_vertices_ == 0 ? INFINITY : 1e4 + kWorkPerNeighbour * hard_vertices_ * order_.width;
  }

  void improve_order(double work) {
    if (!options_.order.empty() || options_.order_trials || work <= known_.work) return;
    const RunLog::PhaseScope phase(run_.log(), Phase::kOrder);
    const double share = order_.log2_entries > tuning_.sum_most_bits ? 0.05
                         : is_in_reach(0)                            ? 1
                                                                     : 0.4;
    const double trials = std::min(1e6, share * work / work_per_trial());
    known_.work = work;
    if (trials < 1) return;
    Order rival = search(static_cast<int>(trials));
    if (rival.log2_entries < order_.log2_entries) adopt(std::move(rival));
  }

  void adopt(Order order) {
    order_ = std::move(order);
    known_.variables = posed_.postsolve.restore_order(order_.variables);
    if (goal_.on_result) {
      run_.log().record_order(options_.order.empty() ? known_.variables : options_.order,
                              order_.width);
    }
    arranged_ = {};
    arranged_ = arrange_further(posed_, order_.variables, run_.stop());
    forecast_ = {};
    if (order_.log2_entries > tuning_.sum_most_bits ||
        order_.width > goal_.z.value_or(order_.width)) {
      return;
    }
    plan_exact();
  }

  /// Where zeros abound, conditioning leaves so little that it pays even with memory to spare.
  void plan_exact() {
    const double worth_planning = 1e8 + 2000.0 * arranged_.problem.bytes();
    exact_room_ = room_;
    forecast_ = exact_within(room_).forecast(arranged_.problem, reach());
    for (const double room : {0x1p28, 0x1p26, 0x1p24}) {
      if (room >= room_ || forecast_.work < worth_planning) continue;
      const auto smaller =
          exact_within(room).forecast(arranged_.problem, std::min(reach(), forecast_.work));
      if (!(smaller.work < 0.7 * forecast_.work)) continue;
      forecast_.work = smaller.work;
      exact_room_ = room;
    }
  }

  ExactSum exact_within(double room) const {
    return {goal_.wants_marginals, room, run_.threads(), run_.monitor()};
  }

  /// The narrowest order is often not the best for mini-buckets: along a breadth-first one, nearly
  /// every bucket is split. So it is compared with the last winner and a fresh min-fill order, by
  /// their bounds.
  const Arranged& best_to_split(double work) {
    if (!options_.order.empty() || work < 30 * trial_work(posed_.problem)) return arranged_;
    const OrderEffort effort{.trials = 2,
                             .seed = options_.seed + searches_++,
                             .breadth_first = false,
                             .room = run_.memory().room()};
    std::optional<Arranged> fresh = arrange_further(
        posed_, search_order(posed_.problem, effort, run_.stop()).variables, run_.stop());
    double least = approximation_.try_order(arranged_.problem, tuning_.sum_order_share * work);
    std::optional<Arranged> last = std::exchange(winner_, {});
    for (std::optional<Arranged>* rival : {&last, &fresh}) {
      if (!*rival) continue;
      const double bound =
          approximation_.try_order((*rival)->problem, tuning_.sum_order_share * work);
      if (bound >= least) continue;
      least = bound;
      winner_ = std::move(*rival);
    }
    return winner_ ? *winner_ : arranged_;
  }

  /// The most work that an exact sum may take.
  double reach() const {
    const double speed = 0.9e9 * std::pow(run_.threads(), 0.8);
    const double work = options_.time_limit ? run_.watchdog().seconds_left() * speed : INFINITY;
    return std::min({work, goal_.most_work, is_timed() ? INFINITY : tuning_.sum_most_exact});
  }

  /// Whether an exact sum could still follow after this much other work.
  bool is_in_reach(double delay) const {
    if (forecast_.work == INFINITY) return false;
    const bool is_unlimited = !options_.time_limit && goal_.most_work == INFINITY;
    return (is_unlimited && !forecast_.conditions) || forecast_.work + delay <= reach();
  }

  bool is_time_for_exact(double work) const {
    if (!is_in_reach(0)) return false;
    // Even the smallest round makes some ten passes over the tables.
    const Problem& problem = posed_.problem;
    work = std::max(work, pass_work(problem.entries(), problem.variable_count(), true));
    return goal_.z || forecast_.work <= tuning_.sum_exact_budgets * work || !is_in_reach(2 * work);
  }

  SumResult sum_exactly() {
    const RunLog::PhaseScope phase(run_.log(), Phase::kEliminate);
    counting_.reset();  // the plan counts on their memory
    annealing_.reset();
    Sum sum = exact_within(exact_room_).compute(arranged_.problem, [&](double part) {
      estimate_.offer_lower_bound(part);
      if (forecast_.work >= tuning_.sum_quick_exact) publish();
    });
    estimate_.offer_lower_bound(sum.log10_z);  // as a check on both
    estimate_.offer_upper_bound(sum.log10_z);
    if (goal_.on_result) run_.log().record_z(order_.width);
    if (goal_.wants_marginals && sum.log10_z != kImpossible) {
      sum.marginals = arranged_.postsolve.restore_marginals(std::move(sum.marginals));
    }
    SumResult result = exact_result(sum.log10_z, std::move(sum.marginals));
    if (goal_.is_count) Counting::find_last_digits(run_, posed_, goal_, result);
    return result;
  }

  bool is_enough(double work) const {
    const bool is_hopeless = order_.log2_entries > tuning_.sum_most_bits;
    if (is_hopeless && work >= tuning_.sum_quick_exact &&
        estimate_.relative_error() <= tuning_.sum_precise_enough) {
      return true;
    }
    return !is_timed() &&
           work >= std::min(tuning_.sum_last_budget, goal_.most_work / tuning_.scheduler_growth);
  }

  double work_left() const { return run_.watchdog().seconds_left() / seconds_per_work_; }
  bool is_last_round(double budget) const {
    return is_timed() && seconds_per_work_ > 0 && !is_in_reach(0) &&
           work_left() < (tuning_.scheduler_growth + 0.5) * budget;
  }

  Run& run_;
  const Options& options_;
  const Tuning& tuning_;
  const Reduced& posed_;
  const SumGoal& goal_;
  KnownOrder& known_;
  const double room_;
  Estimate estimate_;
  Approximation approximation_;
  std::optional<Counting> counting_;
  std::optional<AnnealedSampling> annealing_;

  std::optional<SumResult> exact_;
  bool has_order_ = false;
  Order order_;
  Arranged arranged_;
  std::optional<Arranged> winner_;
  ExactSum::Forecast forecast_;
  double exact_room_ = 0;
  int hard_vertices_ = -1;
  std::uint64_t searches_ = 0;
  /// Of the mini-buckets' last round.
  double seconds_per_work_ = 0, most_work_ = 0;
  /// Whether another sampler has run.
  bool has_rival_ = false;
};

}  // namespace

SumResult sum_in_rounds(Run& run, const Reduced& posed, const SumGoal& goal, KnownOrder& known) {
  return SumRounds(run, posed, goal, known).run();
}

}  // namespace costshift
