#include "solver/sums/map_rounds.h"

#include <algorithm>
#include <map>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "engine/sums/work.h"
#include "graph/order/order_search.h"
#include "graph/precision.h"
#include "presolve/barren.h"
#include "search/local/query_annealing.h"
#include "search/local/query_search.h"
#include "solver/scheduler/scheduler.h"
#include "solver/stages/inner_solve.h"
#include "solver/sums/approximate.h"
#include "solver/sums/sum_rounds.h"

namespace costshift {
namespace {

/// The search holds several copies of its model, and needs room of its own.
constexpr double kRoomPerModelByte = 7;

class MapRounds {
 public:
  MapRounds(Run& run, const MixedProblem& mixed, MapIncumbent& incumbent)
      : run_(run),
        mixed_(mixed),
        incumbent_(incumbent),
        tables_(mixed.problem),
        search_(mixed, run.options().seed, run.tuning()),
        first_work_(std::max(run.tuning().mmap_first_budget,
                             run.tuning().mmap_budget_per_table * mixed.problem.tables.size())) {
    for (int variable = 0; variable < mixed.problem.variable_count(); ++variable) {
      if (mixed.is_maximised(variable)) query_.push_back(variable);
    }
  }

  void run() {
    const double exact_work = plan_exact();
    Scheduler scheduler(run_, {first_work_});
    const auto add = [&](std::string_view name, std::function<void()> step) {
      scheduler.add(name, [this, step = std::move(step)](double work) {
        work_ = work;
        step();
        return incumbent_.is_settled() ? StepEnd::kFinished : StepEnd::kGoOn;
      });
    };
    if (!run_.options().start.empty()) add("start", [&] { score_start(); });
    add("elimination", [&, is_first = true]() mutable {
      if (std::exchange(is_first, false) && exact_work < INFINITY && eliminate_all()) return;
      if (exact_work <= 4 * work_) search_exact_sums();
    });
    std::optional<Assignment> start;
    if (!run_.options().z) add("partition", [&] { bound_by_partition(); });
    if (run_.options().local_search && exact_work == INFINITY) add("annealing", [&] { anneal(); });
    add("weighted_mini_buckets", [&] { bound_along_free_order(); });
    if (run_.options().local_search) add("mpe", [&] { start = find_best_single(exact_work); });
    if (run_.options().local_search)
      add("local_search", [&] { improve(std::exchange(start, {})); });
    add("and_or_search", [&] { bound(); });
    scheduler.run();
  }

 private:
  double room() const { return run_.memory().room(); }
  /// The time that a share of the round's work should take.
  double seconds(double share) const { return share * work_ * 1e-9 / run_.threads(); }

  Assignment of_all_variables(const Assignment& of_query) const {
    Assignment assignment(mixed_.weights.size());
    for (std::size_t i = 0; i < query_.size(); ++i) assignment[query_[i]] = of_query[i];
    return assignment;
  }

  /// The work of eliminating the summed variables exactly; infinite if that does not fit.
  double plan_exact() const {
    const MiniBuckets buckets = whole_buckets(mixed_.problem, run_.stop());
    double entries = 0;
    double remaining = 0;
    for (int node = 0; node < buckets.count(); ++node) {
      const std::span<const int> scope = buckets[node].scope;
      if (mixed_.is_maximised(scope.back())) continue;
      if (buckets.is_split(scope.back())) return INFINITY;
      if (scope.size() - 1 > run_.options().z.value_or(SizeLimit{}.z)) return INFINITY;
      entries += buckets[node].entries;
      if (scope.size() == 1 || !mixed_.is_maximised(scope[scope.size() - 2])) continue;
      remaining += buckets[node].entries / buckets.domain(scope.back()) * sizeof(double);
    }
    const std::vector<double> weights = mixed_.weights_with(WeightedMbe::kLeftAlone);
    const double bytes =
        WeightedMbe::bytes(buckets, {.keep = WeightedMbe::Keep::kNothing, .weights = weights});
    if (bytes + remaining > room() || kRoomPerModelByte * remaining > room()) return INFINITY;
    return pass_work(entries, buckets.count(), false) + 2 * remaining;
  }

  bool eliminate_all() {
    if (run_.options().z) return false;
    const RunLog::PhaseScope phase(run_.log(), Phase::kEliminate);
    const auto best =
        eliminate_mixed(mixed_, run_.tuning().mmap_most_eliminated, room(), run_.stop());
    if (!best) return false;
    if (best->score != kImpossible) offer(best->assignment, exact_result(best->score, {}));
    incumbent_.offer_bound(best->score);
    return true;
  }

  void search_exact_sums() {
    const Model model = [&] {
      const RunLog::PhaseScope phase(run_.log(), Phase::kEliminate);
      const MiniBuckets buckets = whole_buckets(mixed_.problem, run_.stop());
      const std::vector<double> weights = mixed_.weights_with(WeightedMbe::kLeftAlone);
      WeightedMbe pass(buckets, tables_, {.keep = WeightedMbe::Keep::kNothing, .weights = weights});
      pass.forward(run_.stop());
      run_.log().record_effort(Phase::kEliminate, pass.effort());
      return remaining_model(mixed_, pass);
    }();
    const auto take = [&](const Solution* best, std::optional<double> bound) {
      if (best != nullptr) offer(of_all_variables(best->assignment), exact_result(best->score, {}));
      if (bound) incumbent_.offer_bound(*bound);
    };
    const Result result = solve_within(run_, model, {}, {}, take);
    take(result.solutions.empty() ? nullptr : result.solutions.data(),
         result.status == Status::kInfeasible ? kImpossible : result.upper_bound);
    if (!incumbent_.is_settled()) run_.watchdog().give_up(result.stop_reason);
  }

  bool offer(const Assignment& assignment, const SumResult& sum) {
    return incumbent_.offer(mixed_.postsolve.restore(assignment), sum);
  }

  /// Sums under the query's values in `assignment`, and offers that. Returns a bound on the sum.
  double score(const Assignment& assignment) {
    Assignment key(query_.size());
    for (std::size_t i = 0; i < query_.size(); ++i) key[i] = assignment[query_[i]];
    if (const auto found = exact_scores_.find(key); found != exact_scores_.end()) {
      if (offer(assignment, exact_result(found->second, {}))) leader_ = assignment;
      return found->second;
    }
    const Stopwatch watch;
    ValueSet values(mixed_.problem.domains);
    for (const int variable : query_)
      fix_value(mixed_.problem, variable, assignment[variable], values);
    Reduced rest{{}, mixed_.postsolve};
    rest.advance(restrict_and_propagate(mixed_.problem, std::move(values), run_.stop()));
    const SumResult sum = sum_in_rounds(run_, rest, {.most_work = 10 * work_}, known_order_);
    seconds_per_score_ = watch.seconds();
    if (offer(assignment, sum)) leader_ = assignment;

    const double bound = sum.log10_z_upper_bound.value_or(kImpossible);
    constexpr double kMostRemembered = 1 << 18;  // values
    if (sum.status != SumStatus::kApproximate &&
        exact_scores_.size() * (key.size() + 24) < kMostRemembered) {
      exact_scores_.emplace(std::move(key), bound);
    }
    return bound;
  }

  void score_start() {
    if (work_ > first_work_) return;
    Assignment start = run_.options().start;
    start.resize(run_.model().variable_count());
    start = mixed_.postsolve.reduce(std::move(start));
    for (int variable = 0; variable < std::ssize(start); ++variable) {
      start[variable] = std::clamp(start[variable], 0, mixed_.problem.domains[variable] - 1);
    }
    score(start);
  }

  Model whole_model() const {
    Model model;
    for (const int domain : mixed_.problem.domains) model.add_variable(domain);
    for (const Table& table : mixed_.problem.tables) model.add_potential(table.scope, table.scores);
    return model;
  }

  /// The best single assignment is a good start. Returns it, if it is better than the last.
  std::optional<Assignment> find_best_single(double exact_work) {
    if (has_best_single_) return std::nullopt;
    // Each try starts afresh, so after a short one comes the longest that can be afforded.
    double time = seconds(work_ == first_work_ || exact_work < INFINITY ? 1 : 4);
    if (run_.options().time_limit && work_ > first_work_ && exact_work == INFINITY) {
      time = std::min(0.7 * run_.watchdog().seconds_left(), seconds(100));
    }
    const Result result = solve_within(run_, whole_model(), {}, {.seconds = time});
    if (result.status == Status::kInfeasible) incumbent_.offer_bound(kImpossible);
    has_best_single_ = result.status == Status::kOptimal || time > run_.watchdog().seconds_left();
    if (result.solutions.empty() || result.solutions[0].score <= best_single_ + kRankingError) {
      return std::nullopt;
    }
    best_single_ = result.solutions[0].score;
    if (leader_.empty()) score(result.solutions[0].assignment);
    return result.solutions[0].assignment;
  }

  /// Climbs from the start, and from the leader with the best values of its summed variables.
  void improve(std::optional<Assignment> start) {
    if (start) climb(std::move(*start));
    if (leader_.empty()) return;
    Evidence evidence;
    for (const int variable : query_) evidence[variable] = leader_[variable];
    const Result result = solve_within(run_, whole_model(), evidence, {.seconds = seconds(0.3)});
    if (!result.solutions.empty()) climb(result.solutions[0].assignment);
  }

  /// Its share falls with each round in which it finds nothing better.
  void anneal() {
    constexpr double kSpread = 50;
    // The search of the query will then soon reach whatever is better.
    if (incumbent_.gap() < run_.tuning().mmap_near_gap) return;
    if (!annealing_) {
      const double bytes = QueryAnnealing::bytes(mixed_.problem);
      if (kRoomPerModelByte * bytes > room()) return;
      run_.memory().reserve(bytes, "local search");
      annealing_.emplace(mixed_, run_.options().seed);
    }
    const Tuning& tuning = run_.tuning();
    const double share = tuning.mmap_anneal_share / (1 << std::min(2 * idle_anneals_++, 4));
    const double work = std::min(share * work_, 0.3e9 * run_.watchdog().seconds_left());
    const double longest =
        tuning.mmap_anneal_entry_work * mixed_.problem.entries() * std::sqrt(work_ / first_work_);
    const double runs = std::clamp(std::floor(work / longest), 1.0, 2 * work_ / first_work_);
    for (int done = 0; done < runs; ++done) {
      // No one temperature suits all models. A low one stays near its start.
      const double temperature =
          tuning.mmap_temperature * std::pow(kSpread, random_.fraction() - 1);
      const Assignment found = [&] {
        const RunLog::PhaseScope phase(run_.log(), Phase::kLocalSearch);
        return annealing_->anneal(leader_,
                                  leader_.empty() ? tuning.mmap_temperature / kSpread : temperature,
                                  std::min(longest, work / runs), run_.stop());
      }();
      const double before = incumbent_.floor();
      score(found);
      if (incumbent_.floor() > before + kRankingError) idle_anneals_ = 0;
      if (seconds_per_score_ * (done + 1) > seconds(share)) return;
    }
  }

  void climb(Assignment assignment) {
    {
      const RunLog::PhaseScope phase(run_.log(), Phase::kLocalSearch);
      for (int sweep = 0; sweep < run_.tuning().mmap_most_sweeps; ++sweep) {
        if (!search_.sweep(assignment, 0.1 * work_, room(), run_.stop())) break;
      }
    }
    score(assignment);
  }

  /// Offers the bounds of a few passes of weighted mini-buckets, and hands on the last pass.
  void tighten(const MixedProblem& mixed, const TableSet& tables,
               const std::function<void(const WeightedMbe&)>& use = {}) {
    const RunLog::PhaseScope phase(run_.log(), Phase::kTighten);
    const MiniBuckets buckets =
        plan_weighted(tables, run_.options().z, 0.2 * work_ / run_.tuning().mmap_passes,
                      2 * room() / kRoomPerModelByte, run_);
    const bool has_shifts = buckets.split_buckets() > 0;
    // The query needs beliefs to guide the shifts, and a maximum has none.
    const std::vector<double> weights =
        mixed.weights_with(has_shifts ? run_.tuning().mmap_weight : 0);
    WeightedMbe pass(buckets, tables,
                     {.streams = streams_for(buckets, run_.threads()), .weights = weights});
    for (int passes = 1;; ++passes) {
      const double total = pass.forward(run_.stop(), 0.6);
      run_.log().record_sweep(pass.effort());
      incumbent_.offer_bound(total);
      if (incumbent_.is_settled()) return;
      if (passes >= run_.tuning().mmap_passes || !has_shifts) break;
      pass.backward(run_.stop());
    }
    if (use) use(pass);
  }

  /// Z is no less than any one sum, and needs neither the query last nor its barren variables.
  void bound_by_partition() {
    if (work_ > first_work_) return;
    const std::vector<bool> none(mixed_.weights.size());
    Reduced posed = drop_barren(mixed_.problem, none, run_.stop());
    put_each_variable_in_a_table(posed.problem);
    KnownOrder known;
    const SumResult z = sum_in_rounds(
        run_, posed, {.most_work = run_.tuning().mmap_partition_share * work_}, known);
    incumbent_.offer_bound(z.log10_z_upper_bound.value_or(kImpossible));
  }

  /// A sum of maxima is never below the maximum of the sums, so any order gives a bound. One that
  /// need not end with the query is often far narrower.
  void bound_along_free_order() {
    std::vector<bool> maximised(mixed_.weights.size());
    for (const int variable : query_) maximised[variable] = true;
    if (free_order_.empty()) {
      const OrderEffort effort{.trials = 16,
                               .seed = run_.options().seed,
                               .breadth_first = false,
                               .room = run_.memory().room()};
      free_order_ = search_order(mixed_.problem, effort, run_.stop()).variables;
    }
    const MixedProblem mixed = arrange_mixed(mixed_, maximised, free_order_, run_.stop());
    tighten(mixed, TableSet(mixed.problem));
  }

  void bound() {
    Model model;
    tighten(mixed_, tables_,
            [&](const WeightedMbe& pass) { model = remaining_model(mixed_, pass); });
    if (incumbent_.is_settled()) return;
    const Result result = solve_within(run_, model, {}, {listed_, seconds(0.5)});
    if (result.status == Status::kInfeasible) return incumbent_.offer_bound(kImpossible);
    if (result.upper_bound) incumbent_.offer_bound(*result.upper_bound);

    const bool is_ranked =
        result.stop_reason == StopReason::kCompleted && result.status == Status::kOptimal;
    // A candidate of a loose bound is seldom good, so it is not worth much of the round.
    const bool is_affordable = leader_.empty() || seconds_per_score_ <= seconds(0.5);
    double highest = kImpossible;
    for (const Solution& candidate : result.solutions) {
      if (is_ranked) incumbent_.offer_bound(std::max(highest, candidate.score + kRankingError));
      if (incumbent_.is_settled() || !is_affordable) return;
      highest = std::max(highest, score(of_all_variables(candidate.assignment)));
    }
    if (!is_ranked) return;
    if (result.solutions.size() < listed_) incumbent_.offer_bound(highest);
    const bool is_close =
        result.solutions.back().score < incumbent_.floor() + run_.tuning().mmap_near_gap;
    const double affordable =
        seconds(run_.tuning().scheduler_growth * (is_close ? 0.5 : 0.03)) / seconds_per_score_;
    listed_ = static_cast<int>(std::clamp(std::min(8.0 * listed_, affordable), 1.0, 1e8));
  }

  Run& run_;
  const MixedProblem& mixed_;
  MapIncumbent& incumbent_;
  const TableSet tables_;
  std::vector<int> query_;
  QuerySearch search_;
  std::optional<QueryAnnealing> annealing_;
  Random random_{run_.options().seed};
  const double first_work_;
  double work_ = 0;

  std::vector<int> free_order_;
  KnownOrder known_order_;
  std::map<Assignment, double> exact_scores_;
  double seconds_per_score_ = 1e-9;
  /// The best assignment, over this problem's variables.
  Assignment leader_;
  /// Rounds since annealing last improved on the leader.
  int idle_anneals_ = 0;
  double best_single_ = kImpossible;
  /// Or else there is no time for a longer search than the last.
  bool has_best_single_ = false;
  int listed_ = 1;
};

}  // namespace

void maximise_in_rounds(Run& run, const MixedProblem& mixed, MapIncumbent& incumbent) {
  MapRounds(run, mixed, incumbent).run();
}

}  // namespace costshift
