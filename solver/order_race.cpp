#include "solver/order_race.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/costs.h"

namespace costshift {
namespace {

constexpr double kShareOfMemory = 0.2;  // for each of two sets of clusters
constexpr double kFewestSweeps = 4;
constexpr double kMostSweeps = 100;
/// Sweeps win on some kinds of model and always lose on others.
constexpr int kChancesForSweeps = 2;
/// An order with this many times the bits of the narrowest is not worth a trial.
constexpr double kFarTooWide = 2;

}  // namespace

void OrderRace::enter(Entrant entrant) {
  const auto is_twin = [&](const Entrant& other) {
    return other.order.height == entrant.order.height &&
           std::abs(other.order.log2_entries - entrant.order.log2_entries) < 1e-6;
  };
  if (std::none_of(entrants_.begin(), entrants_.end(), is_twin))
    entrants_.push_back(std::move(entrant));
}

void OrderRace::enter_rivals(double work) {
  const Run::PhaseScope phase(run_, Phase::kOrder);
  const Options& options = run_.options();
  const Problem& problem = current_.problem();
  entrants_.clear();
  if (!options.order.empty()) {
    current_.set_order(evaluate_order(problem, current_.to_model().reduce_order(options.order)));
  }
  if (current_.order()) enter({*current_.order()});
  if (!options.order.empty()) return;

  const double affordable = work / (costs::kOrderedVariable * (problem.variable_count() + 1));
  const int trials = options.order_trials.value_or(std::clamp(affordable, 1.0, 1e6));
  const std::uint64_t seed = options.seed + searches_++;
  Order fill =
      search_order(problem, {.trials = trials, .seed = seed, .breadth_first = false}, run_.stop());
  if (lost_sweeps_ < kChancesForSweeps) {
    Order sweep = search_order(
        problem, {.trials = std::clamp(trials / 2, 4, 16), .seed = seed, .min_fill = false},
        run_.stop());
    if (sweep.log2_entries < fill.log2_entries) enter({std::move(sweep), true});
  }
  enter({std::move(fill)});
  run_.stop().throw_if_requested();

  const auto bits = [](const Entrant& entrant) { return entrant.order.log2_entries; };
  current_.set_order(std::ranges::min_element(entrants_, {}, bits)->order);
  std::erase_if(entrants_, [&](const Entrant& entrant) {
    return bits(entrant) > kFarTooWide * current_.order()->log2_entries;
  });
}

double OrderRace::difficulty(const Trial& trial) const {
  if (!run_.has_solution()) return trial.bound;
  return (trial.bound - run_.cutoff()) * trial.order.log2_entries;
}

Trial OrderRace::run(double work) {
  // More work goes into more sweeps and larger clusters in equal parts.
  const double small_sweeps = work / (costs::kSweptTable * (current_.problem().tables.size() + 1));
  const double sweeps = std::clamp(2 * std::sqrt(small_sweeps), kFewestSweeps, kMostSweeps);
  TighteningPlan plan = tightening_plan(run_, INFINITY);
  plan.sweeps = plan.sweeps.value_or(sweeps);
  const auto plan_buckets = [&](const TableSet& tables) {
    Allowance allowance{bytes_of_clusters(run_), run_.room() * kShareOfMemory,
                        work / sweeps / costs::kSweptEntry};
    try {
      return plan_by_entries(tables, run_.options().z, allowance, run_.stop());
    } catch (const MemoryLimitError&) {
      allowance.bytes =
          run_.room() / std::min(entrants(), 2);  // the smallest may take all there is
      return plan_by_z(tables, 0, allowance, run_.stop());
    }
  };

  std::optional<Trial> best;
  bool sweep_is_losing = false;
  for (Entrant& entrant : entrants_) {
    if (best && run_.is_settled()) break;
    Trial trial = try_order(run_, current_.problem(), std::move(entrant.order), plan_buckets, plan,
                            current_.incumbent());
    const bool leads = !best || difficulty(trial) < difficulty(*best);
    if (leads) best = std::move(trial);
    if (entrant.is_new_sweep) sweep_is_losing = !leads;
  }
  lost_sweeps_ += sweep_is_losing ? 1 : 0;
  current_.set_order(best->order);
  return std::move(*best);
}

}  // namespace costshift
