#include "counting/sample_search.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

namespace costshift::counting {

/// The path of one sample.
class SampleSearch::Walk {
 public:
  Walk(const SampleSearch& search, Worker& worker, Random random, double until_work,
       const Stop& stop)
      : search_(search),
        worker_(worker),
        solver_(worker.solver()),
        stack_(worker.stack()),
        random_(random),
        until_work_(until_work),
        stop_(stop) {}

  Sample take() {
    solver_.backtrack(0);
    stack_.shrink(0);
    stack_.push(search_.whole_.variables, search_.whole_.clauses);
    if (!solver_.assume(kTrue) || solve(stack_[0]) != Answer::kPossible) return {};
    split(stack_[0]);
    while (!agenda_.empty()) {
      if (stop_.requested()) return {};
      const auto [index, level] = agenda_.back();
      agenda_.pop_back();
      solver_.backtrack(level);
      stack_.shrink(index + 1);
      const Component component = stack_[index];
      if (!count_exactly(component) && !branch(component)) return {};
    }
    sample_.is_whole = true;
    return std::move(sample_);
  }

 private:
  using Answer = ClauseSolver::Answer;

  Answer solve(const Component& component) {
    constexpr double kWorkBetweenPolls = 1e7;
    Answer answer = Answer::kUnknown;
    while (answer == Answer::kUnknown && worker_.work() < until_work_ && !stop_.requested()) {
      answer = solver_.solve(stack_.variables(component), solver_.work() + kWorkBetweenPolls);
    }
    return answer;
  }

  void split(const Component& component) {
    const std::size_t first = stack_.size();
    stack_.split(component, solver_, search_.wants_marginals_, sample_.product);
    for (std::size_t part = first; part < stack_.size(); ++part) {
      agenda_.emplace_back(part, solver_.level());
    }
  }

  /// A count has no marginals.
  bool count_exactly(const Component& component) {
    if (search_.wants_marginals_ || component.variables > search_.exact_variables_) return false;
    const double before = worker_.work();
    const std::optional<Count> count = worker_.count(component, before + search_.exact_work_);
    sample_.exact_work += worker_.work() - before;
    if (count) sample_.product.count *= *count;
    return count.has_value();
  }

  /// Returns false if the work ran out.
  bool branch(const Component& component) {
    const int level = solver_.level();
    const Lit known = solver_.in_solution(component.decision);
    known_solution_.clear();
    for (const int variable : stack_.variables(component)) {
      known_solution_.push_back(solver_.in_solution(variable));
    }
    solver_.assume(known);
    const auto fixed = std::ssize(solver_.trail(level + 1));
    solver_.backtrack(level);
    Answer other = solver_.assume(negation(known)) ? Answer::kPossible : Answer::kImpossible;
    const auto more_fixed = static_cast<double>(fixed - std::ssize(solver_.trail(level + 1)));
    if (other == Answer::kPossible) other = solve(component);
    if (other == Answer::kUnknown) return false;
    if (other == Answer::kImpossible || choose(known, more_fixed)) {
      solver_.backtrack(level);
      solver_.assume(known);
      solver_.restore_solution(known_solution_);
    }
    split(component);
    return true;
  }

  /// Whether the literal is drawn, and not its negation.
  bool choose(Lit literal, double more_fixed) {
    // No branch may be so rare that its share of the sum is never seen.
    constexpr double kLeastChance = 0.01;
    const std::vector<double>& scores = search_.shared_.graph.formula.scores;
    const double own = search_.parameters_[variable_of(literal)].value;
    const double log_odds = (literal == positive(variable_of(literal)) ? own : -own) +
                            search_.parameters_[0].value * more_fixed +
                            std::numbers::ln10 * (scores[literal] - scores[negation(literal)]);
    const double chance = std::clamp(1 / (1 + std::exp(-log_odds)), kLeastChance, 1 - kLeastChance);
    const bool is_drawn = random_.fraction() < chance;
    sample_.choices.push_back(is_drawn ? Choice{literal, chance, more_fixed}
                                       : Choice{negation(literal), 1 - chance, -more_fixed});
    sample_.log10_chance += std::log10(sample_.choices.back().chance);
    return is_drawn;
  }

  const SampleSearch& search_;
  Worker& worker_;
  ClauseSolver& solver_;
  ComponentStack& stack_;
  Random random_;
  const double until_work_;
  const Stop& stop_;
  /// The components that are left, each with the solver's level above it.
  std::vector<std::pair<std::size_t, int>> agenda_;
  std::vector<Lit> known_solution_;
  Sample sample_;
};

SampleSearch::SampleSearch(const Problem& problem, Shared& shared, bool wants_marginals,
                           int threads, std::uint64_t seed)
    : problem_(problem),
      shared_(shared),
      whole_(whole_task(shared.graph)),
      wants_marginals_(wants_marginals),
      seed_(seed),
      parameters_(shared.graph.formula.variable_count()) {
  while (std::ssize(workers_) < std::min(threads, Tally::kBatches)) workers_.emplace_back(shared);
}

double SampleSearch::draw(Tally& tally, double most_work, const Stop& stop,
                          const Listener& on_sample) {
  std::vector<Sample> samples(Tally::kBatches);
  std::atomic<int> next = 0;
  std::atomic<double> work = 0;
  parallel_for(static_cast<int>(workers_.size()), [&](int index) {
    Worker& worker = workers_[index];
    const double before = worker.work();
    for (int own = next++; own < Tally::kBatches; own = next++) {
      samples[own] =
          Walk(*this, worker, Random(seed_, drawn_ + own), before + most_work, stop).take();
    }
    work += worker.work() - before;
  });
  stop.throw_if_requested();
  drawn_ += Tally::kBatches;

  const Formula& formula = shared_.graph.formula;
  const double constant = problem_.constant + formula.scores[kTrue];
  double exact_work = 0;
  for (const Sample& sample : samples) {
    if (sample.is_whole)
      lower_bound_ = std::max(lower_bound_, constant + sample.product.count.score);
    exact_work += sample.exact_work;
  }
  if (!std::ranges::all_of(samples, &Sample::is_whole)) return work;
  for (const Sample& sample : samples) {
    const double log_weight = constant + sample.product.count.score - sample.log10_chance;
    const Marginals marginals =
        wants_marginals_
            ? decode_marginals(problem_, formula, Circuit(0).chances(sample.product, formula))
            : Marginals();
    tally.add(log_weight, marginals);
    if (on_sample) on_sample(log_weight, marginals);
  }
  learn(samples);
  constexpr double kGrowth = 1.1, kMostOverMean = 4;
  const double affordable = shared_.tuning.sample_search_exact_share * (work - exact_work);
  exact_variables_ =
      std::clamp<double>(exact_variables_ * (exact_work < affordable ? kGrowth : 1 / kGrowth), 1,
                         formula.variable_count());
  exact_work_ = kMostOverMean * affordable / Tally::kBatches;
  return work;
}

/// A Newton step of logistic regression for each parameter. At first one weight outdoes all others,
/// so the weights are tempered.
void SampleSearch::learn(std::span<const Sample> samples) {
  constexpr double kCooling = 0.8;
  const CountingTuning& tuning = shared_.tuning;
  const auto count = static_cast<double>(samples.size());
  std::vector<double> shares(samples.size());
  double squares = 1;
  for (double temperature = 1; true; temperature /= kCooling) {
    for (std::size_t index = 0; index < samples.size(); ++index) {
      shares[index] = samples[index].product.count.score - samples[index].log10_chance;
    }
    to_probabilities(shares, temperature);
    squares = std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0);
    if (1 / squares >= tuning.sample_search_effective * count) break;
  }
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const double weight = shares[index] / squares;
    for (const auto& [literal, chance, more_fixed] : samples[index].choices) {
      const double sign = literal == positive(variable_of(literal)) ? 1 : -1;
      for (const auto& [place, feature] :
           {std::pair(variable_of(literal), sign), {0, more_fixed}}) {
        // Less the mean weight, the slope has the same expectation and less noise.
        parameters_[place].new_slope += (weight - 1 / (squares * count)) * feature * (1 - chance);
        parameters_[place].new_curvature += weight * feature * feature * chance * (1 - chance);
      }
    }
  }
  for (Parameter& parameter : parameters_) {
    parameter.curvature =
        tuning.sample_search_kept * parameter.curvature + std::exchange(parameter.new_curvature, 0);
    parameter.value += std::exchange(parameter.new_slope, 0) /
                       (parameter.curvature + tuning.sample_search_prior / 4);
  }
}

}  // namespace costshift::counting
