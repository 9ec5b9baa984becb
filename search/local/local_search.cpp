// A small population of local optima. Each thread walks from one member to a new optimum and
// crosses it with another; the result competes for its parent's place and is fused into the best.
// Threads meet after every slice of work, and all that they share changes only then.
#include "search/local/local_search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "platform/parallel.h"
#include "search/local/neighbourhood.h"
#include "search/local/perturbation_selector.h"

namespace costshift {

class LocalSearch::State {
 public:
  State(const Problem& problem, int workers, std::uint64_t seed, const LocalTuning& tuning)
      : landscape_(problem, tuning),
        tuning_(landscape_.tuning()),
        selector_(landscape_),
        random_(seed),
        worker_count_(workers) {}

  const Assignment& best() const { return best_.values; }
  double best_score() const {
    if (!started_ || best_.quality.violations > 0) return kImpossible;
    return landscape_.problem().constant + best_.quality.score;
  }

  void offer(std::vector<Assignment> assignments) {
    std::vector<Rated> solutions(assignments.size());
    parallel_for(static_cast<int>(solutions.size()), [&](int index) {
      landscape_.polish(assignments[index]);
      solutions[index] = rate(std::move(assignments[index]));
    });
    for (Rated& solution : solutions) {
      absorb(solution);
      if (!waiting_ || solution.quality.beats(waiting_->quality)) waiting_ = std::move(solution);
    }
  }

  void improve(double work, const Stop& stop, const std::function<void()>& on_improved,
               int most_workers) {
    const auto reporting = [&](const auto& action) {
      const double before = best_score();
      action();
      if (best_score() > before && on_improved) on_improved();
    };
    if (!started_) reporting([&] { offer({Assignment(landscape_.size())}); });
    if (landscape_.size() == 0) return;
    // Spread too thinly, the work would leave every walk unfinished.
    const auto busy = static_cast<std::size_t>(
        std::min<double>(std::min(worker_count_, most_workers),
                         tuning_.local_population + work / tuning_.local_work_per_thread));
    while (workers_.size() < busy) workers_.push_back({Walker(landscape_, Random(random_.next()))});
    while (work > 0 && !stop.requested()) {
      const auto slice = static_cast<std::int64_t>(std::min(tuning_.local_slice, work / busy)) + 1;
      reporting([&] { work -= run_slice(std::span(workers_).first(busy), slice, stop); });
    }
  }

 private:
  static constexpr int kNewcomer = -1;

  struct Walk {
    Perturbation perturbation;
    int parent = kNewcomer;  // the member that it starts from
    bool is_slow = false;
    /// It began in an earlier population.
    bool is_outdated = false;
  };
  struct Outcome {
    Walk walk;
    Rated solution;
    /// Whether some part of it beats the best. Each worker finds that out for itself.
    bool has_better_part = false;
  };
  /// One thread's share. Its walks read the population, which is constant during a slice.
  struct LocalWorker {
    Walker walker;
    Random random{0};
    Walk walk{};
    std::vector<Outcome> outcomes{};
    std::int64_t slice_work = 0, slow_work = 0, work = 0;
    std::int64_t unseen_work = 0;
    /// Whether its unfinished walk has a part that beats the best.
    bool is_worth_a_look = false;
  };

  Rated rate(Assignment values) const {
    const Quality quality = landscape_.quality(values);
    return {std::move(values), quality};
  }

  /// Returns whether the best improved.
  bool absorb(const Rated& solution) {
    if (!std::exchange(started_, true)) {
      best_ = solution;
      return true;
    }
    Assignment values = best_.values;
    if (!landscape_.fuse(values, solution.values)) return false;
    Rated fused = rate(std::move(values));
    if (!fused.quality.beats(best_.quality)) return false;  // the gain was a rounding error
    best_ = std::move(fused);
    return true;
  }

  double run_slice(std::span<LocalWorker> workers, std::int64_t slice, const Stop& stop) {
    for (LocalWorker& worker : workers) {
      worker.random = Random(random_.next());
      if (waiting_ && worker.walker.finished()) {
        worker.walk = {selector_.descent(random_)};
        worker.walker.begin(worker.walk.perturbation, waiting_->values, best_.values);
        waiting_.reset();
      }
    }
    parallel_for(static_cast<int>(workers.size()),
                 [&](int worker) { run_worker(workers[worker], slice, stop); });
    double work = 0;
    for (LocalWorker& worker : workers) work += collect(worker);
    replace_population_if_stale(work);
    return work;
  }

  /// One that has gathered in a basin seldom leaves it. The next is kept away from the best.
  void replace_population_if_stale(double work) {
    population_work_ += work;
    const double stale_work = population_work_ - work_at_last_gain_;
    if (stale_work < std::max(tuning_.local_stale_work, work_at_last_gain_) ||
        walks_ - last_gaining_walk_ < tuning_.local_stale_walks)
      return;
    members_.clear();
    leader_.emplace();
    population_work_ = work_at_last_gain_ = 0;
    for (LocalWorker& worker : workers_) worker.walk.is_outdated = true;
  }

  /// The best of this population.
  const Assignment& leader() const { return leader_ ? leader_->values : best_.values; }

  void run_worker(LocalWorker& worker, std::int64_t slice, const Stop& stop) const {
    worker.slice_work = 0;
    while (worker.slice_work < slice && worker.outcomes.size() < tuning_.local_population &&
           !stop.requested()) {
      if (worker.walker.finished()) begin_walk(worker);
      const std::int64_t work = worker.walker.advance(slice - worker.slice_work, stop);
      worker.slice_work += work;
      if (worker.walk.is_slow) worker.slow_work += work;
      if (!worker.walker.finished()) continue;
      const Assignment& values = worker.walker.values();
      worker.outcomes.push_back({worker.walk, rate(values), has_better_part(values)});
    }
    worker.unseen_work += worker.slice_work;
    if (worker.unseen_work > tuning_.local_check_interval * landscape_.pass_work() &&
        !worker.walker.is_perturbing() && !worker.walker.values().empty()) {
      worker.is_worth_a_look = has_better_part(worker.walker.values());
      worker.unseen_work = 0;
    }
  }

  bool has_better_part(const Assignment& values) const {
    Assignment fused = best_.values;
    return landscape_.fuse(fused, values);
  }

  /// Attractive models have a deep basin around each uniform assignment, which no walk leaves.
  Assignment fresh_start(Random& random) const {
    const bool uniform = walks_ <= 2 || random.below(2) == 0;
    const int label = walks_ <= 2 ? static_cast<int>(walks_) : random.below(1 << 20);
    Assignment values(landscape_.size());
    for (int variable = 0; variable < landscape_.size(); ++variable) {
      const int domain = landscape_.domain(variable);
      values[variable] = uniform ? label % domain : random.below(domain);
    }
    return values;
  }

  void begin_walk(LocalWorker& worker) const {
    Random& random = worker.random;
    if (members_.empty() && !leader_) {
      worker.walk = {selector_.descent(random)};
      worker.walker.begin(worker.walk.perturbation, best_.values, best_.values);
      return;
    }
    if (!members_.empty() && worker.slow_work < tuning_.local_slow_share * worker.work) {
      const Assignment& start = members_[random.below(members_.size())].values;
      if (const auto slow =
              selector_.slow_cooling(start, tuning_.local_slow_length * worker.work, random)) {
        worker.walk = {*slow, kNewcomer, true};
        worker.walker.begin(*slow, start, leader());
        return;
      }
    }
    if (members_.size() < tuning_.local_population || random.fraction() < tuning_.local_restarts) {
      const Assignment start = fresh_start(random);
      worker.walk = {selector_.escape(best_.values, walks_, random)};
      worker.walker.begin(worker.walk.perturbation, start, start);
      return;
    }
    const int parent = random.below(members_.size());
    const Assignment& start = members_[parent].values;
    const bool use_best = random.fraction() < tuning_.local_cross_with_best;
    const Assignment& mate = use_best ? leader()
                             : random.fraction() < tuning_.local_cross_with_other
                                 ? members_[random.below(members_.size())].values
                                 : start;
    worker.walk = {selector_.escape(start, walks_, random), parent};
    worker.walker.begin(worker.walk.perturbation, start, mate);
  }

  double collect(LocalWorker& worker) {
    for (Outcome& outcome : worker.outcomes) {
      ++walks_;
      const bool is_best = outcome.has_better_part && absorb(outcome.solution);
      if (outcome.walk.is_outdated) continue;
      const bool leads =
          leader_ && (leader_->values.empty() || outcome.solution.quality.beats(leader_->quality));
      if (leads) leader_ = outcome.solution;
      if (is_best || leads) {
        work_at_last_gain_ = population_work_;
        last_gaining_walk_ = walks_;
      }
      const bool is_better = admit(std::move(outcome.solution), outcome.walk.parent);
      if (is_best || is_better) selector_.reward(outcome.walk.perturbation);
    }
    worker.outcomes.clear();
    worker.work += worker.slice_work;
    if (std::exchange(worker.is_worth_a_look, false)) absorb(rate(worker.walker.values()));
    return static_cast<double>(worker.slice_work);
  }

  /// Returns whether the solution displaced a worse one.
  bool admit(Rated solution, int parent) {
    const auto ties = [&](const Rated& member) {
      return member.quality.violations == solution.quality.violations &&
             std::abs(member.quality.score - solution.quality.score) <=
                 1e-14 * landscape_.penalty();
    };
    if (const auto twin = std::find_if(members_.begin(), members_.end(), ties);
        twin != members_.end()) {
      *twin = std::move(solution);  // drifts along a plateau without crowding the population
      return false;
    }
    if (members_.size() < tuning_.local_population) {
      members_.push_back(std::move(solution));
      return false;
    }
    Rated& rival = parent != kNewcomer ? members_[parent]
                                       : *std::max_element(members_.begin(), members_.end(),
                                                           [](const Rated& a, const Rated& b) {
                                                             return a.quality.beats(b.quality);
                                                           });
    if (!solution.quality.beats(rival.quality)) return false;
    rival = std::move(solution);
    return true;
  }

  Landscape landscape_;
  const LocalTuning& tuning_;
  PerturbationSelector selector_;
  Random random_;
  int worker_count_;
  bool started_ = false;
  Rated best_;
  std::optional<Rated> waiting_;  // the best offer that no walk has started from yet
  std::vector<Rated> members_;
  std::vector<LocalWorker> workers_;
  std::int64_t walks_ = 0, last_gaining_walk_ = 0;
  double population_work_ = 0, work_at_last_gain_ = 0;
  std::optional<Rated> leader_;  // in the first population, the best serves
};

LocalSearch::LocalSearch(const Problem& problem, int workers, std::uint64_t seed,
                         const LocalTuning& tuning)
    : state_(std::make_unique<State>(problem, workers, seed, tuning)) {}
LocalSearch::LocalSearch(LocalSearch&&) noexcept = default;
LocalSearch& LocalSearch::operator=(LocalSearch&&) noexcept = default;
LocalSearch::~LocalSearch() = default;

bool LocalSearch::offer_all(std::vector<Assignment> assignments) {
  const double before = best_score();
  state_->offer(std::move(assignments));
  return best_score() > before;
}

void LocalSearch::improve(double work, const Stop& stop, const std::function<void()>& on_improved,
                          int most_workers) {
  state_->improve(work, stop, on_improved, most_workers);
}

const Assignment& LocalSearch::best() const {
  return state_->best();
}

double LocalSearch::bytes_per_worker(const Problem& problem) {
  constexpr double kRegionBytes = 4 << 20;
  constexpr double kAssignments = 16;  // its own, its outcomes and its part of the population
  const double values = std::accumulate(problem.domains.begin(), problem.domains.end(), 0.0);
  return kRegionBytes +
         (values > 5.0 * problem.variable_count() ? neighbourhood_bytes(problem) : 0) +
         problem.variable_count() * kAssignments * sizeof(int) +
         (values + 4.0 * problem.tables.size()) * sizeof(double);
}

double LocalSearch::best_score() const {
  return state_->best_score();
}

}  // namespace costshift
