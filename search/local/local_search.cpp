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
#include "search/local/recipe_book.h"

namespace costshift {
namespace {

constexpr int kPopulation = 4;
constexpr double kSliceWork = 4e6;
constexpr double kLeastWorkPerClimber = 1e7;
/// An unfinished walk is looked at whenever it has done this many times the work of looking.
constexpr int kWorkPerLook = 100;
constexpr double kShareOfFreshStarts = 0.4;
constexpr double kShareMatedWithBest = 0.15;
constexpr double kShareMatedWithOther = 0.75;
/// A population is replaced after this much work without a better member, and this many walks.
constexpr double kLeastStaleWork = 5e8;
constexpr int kLeastStaleWalks = 100;
/// Where slow cooling suits: its share of all work, and one such walk's of the work so far.
constexpr double kShareCooledSlowly = 0.5;
constexpr double kShareOfOneCooling = 0.2;

}  // namespace

class LocalSearch::State {
 public:
  State(const Problem& problem, int climbers, std::uint64_t seed)
      : landscape_(problem), book_(landscape_), random_(seed), climber_count_(climbers) {}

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
               int most_climbers) {
    const auto reporting = [&](const auto& action) {
      const double before = best_score();
      action();
      if (best_score() > before && on_improved) on_improved();
    };
    if (!started_) reporting([&] { offer({Assignment(landscape_.size())}); });
    if (landscape_.size() == 0) return;
    // Spread too thinly, the work would leave every walk unfinished.
    const auto busy = static_cast<std::size_t>(std::min<double>(
        std::min(climber_count_, most_climbers), kPopulation + work / kLeastWorkPerClimber));
    while (climbers_.size() < busy)
      climbers_.push_back({Walker(landscape_, Random(random_.next()))});
    while (work > 0 && !stop.requested()) {
      const auto slice = static_cast<std::int64_t>(std::min(kSliceWork, work / busy)) + 1;
      reporting([&] { work -= run_slice(std::span(climbers_).first(busy), slice, stop); });
    }
  }

 private:
  static constexpr int kNewcomer = -1;

  struct Walk {
    Recipe recipe;
    int parent = kNewcomer;  // the member that it starts from
    bool is_slow = false;
    /// It began in an earlier population.
    bool is_outdated = false;
  };
  struct Outcome {
    Walk walk;
    Rated solution;
    /// Whether some part of it beats the best. Each climber finds that out for itself.
    bool has_better_part = false;
  };
  /// One thread's share. Its walks read the population, which is constant during a slice.
  struct Climber {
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

  double run_slice(std::span<Climber> climbers, std::int64_t slice, const Stop& stop) {
    for (Climber& climber : climbers) {
      climber.random = Random(random_.next());
      if (waiting_ && climber.walker.finished()) {
        climber.walk = {book_.descent(random_)};
        climber.walker.begin(climber.walk.recipe, waiting_->values, best_.values);
        waiting_.reset();
      }
    }
    parallel_for(static_cast<int>(climbers.size()),
                 [&](int climber) { run_climber(climbers[climber], slice, stop); });
    double work = 0;
    for (Climber& climber : climbers) work += collect(climber);
    replace_population_if_stale(work);
    return work;
  }

  /// One that has gathered in a basin seldom leaves it. The next is kept away from the best.
  void replace_population_if_stale(double work) {
    population_work_ += work;
    const double stale_work = population_work_ - work_at_last_gain_;
    if (stale_work < std::max(kLeastStaleWork, work_at_last_gain_) ||
        walks_ - last_gaining_walk_ < kLeastStaleWalks)
      return;
    members_.clear();
    leader_.emplace();
    population_work_ = work_at_last_gain_ = 0;
    for (Climber& climber : climbers_) climber.walk.is_outdated = true;
  }

  /// The best of this population.
  const Assignment& leader() const { return leader_ ? leader_->values : best_.values; }

  void run_climber(Climber& climber, std::int64_t slice, const Stop& stop) const {
    climber.slice_work = 0;
    while (climber.slice_work < slice && climber.outcomes.size() < kPopulation &&
           !stop.requested()) {
      if (climber.walker.finished()) begin_walk(climber);
      const std::int64_t work = climber.walker.advance(slice - climber.slice_work, stop);
      climber.slice_work += work;
      if (climber.walk.is_slow) climber.slow_work += work;
      if (!climber.walker.finished()) continue;
      const Assignment& values = climber.walker.values();
      climber.outcomes.push_back({climber.walk, rate(values), has_better_part(values)});
    }
    climber.unseen_work += climber.slice_work;
    if (climber.unseen_work > kWorkPerLook * landscape_.pass_work() && !climber.walker.shaking() &&
        !climber.walker.values().empty()) {
      climber.is_worth_a_look = has_better_part(climber.walker.values());
      climber.unseen_work = 0;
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

  void begin_walk(Climber& climber) const {
    Random& random = climber.random;
    if (members_.empty() && !leader_) {
      climber.walk = {book_.descent(random)};
      climber.walker.begin(climber.walk.recipe, best_.values, best_.values);
      return;
    }
    if (!members_.empty() && climber.slow_work < kShareCooledSlowly * climber.work) {
      const Assignment& start = members_[random.below(members_.size())].values;
      if (const auto slow = book_.slow_cooling(start, kShareOfOneCooling * climber.work, random)) {
        climber.walk = {*slow, kNewcomer, true};
        climber.walker.begin(*slow, start, leader());
        return;
      }
    }
    if (members_.size() < kPopulation || random.fraction() < kShareOfFreshStarts) {
      const Assignment start = fresh_start(random);
      climber.walk = {book_.escape(best_.values, walks_, random)};
      climber.walker.begin(climber.walk.recipe, start, start);
      return;
    }
    const int parent = random.below(members_.size());
    const Assignment& start = members_[parent].values;
    const bool use_best = random.fraction() < kShareMatedWithBest;
    const Assignment& mate = use_best ? leader()
                             : random.fraction() < kShareMatedWithOther
                                 ? members_[random.below(members_.size())].values
                                 : start;
    climber.walk = {book_.escape(start, walks_, random), parent};
    climber.walker.begin(climber.walk.recipe, start, mate);
  }

  double collect(Climber& climber) {
    for (Outcome& outcome : climber.outcomes) {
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
      if (is_best || is_better) book_.reward(outcome.walk.recipe);
    }
    climber.outcomes.clear();
    climber.work += climber.slice_work;
    if (std::exchange(climber.is_worth_a_look, false)) absorb(rate(climber.walker.values()));
    return static_cast<double>(climber.slice_work);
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
    if (members_.size() < kPopulation) {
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
  RecipeBook book_;
  Random random_;
  int climber_count_;
  bool started_ = false;
  Rated best_;
  std::optional<Rated> waiting_;  // the best offer that no walk has started from yet
  std::vector<Rated> members_;
  std::vector<Climber> climbers_;
  std::int64_t walks_ = 0, last_gaining_walk_ = 0;
  double population_work_ = 0, work_at_last_gain_ = 0;
  std::optional<Rated> leader_;  // in the first population, the best serves
};

LocalSearch::LocalSearch(const Problem& problem, int climbers, std::uint64_t seed)
    : state_(std::make_unique<State>(problem, climbers, seed)) {}
LocalSearch::LocalSearch(LocalSearch&&) noexcept = default;
LocalSearch& LocalSearch::operator=(LocalSearch&&) noexcept = default;
LocalSearch::~LocalSearch() = default;

bool LocalSearch::offer_all(std::vector<Assignment> assignments) {
  const double before = best_score();
  state_->offer(std::move(assignments));
  return best_score() > before;
}

void LocalSearch::improve(double work, const Stop& stop, const std::function<void()>& on_improved,
                          int most_climbers) {
  state_->improve(work, stop, on_improved, most_climbers);
}

const Assignment& LocalSearch::best() const {
  return state_->best();
}

double LocalSearch::bytes_per_climber(const Problem& problem) {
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
