#include "solver/stages/order_selector.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sizing.h"
#include "solver/helper_ranks.h"
#include "solver/scheduler/side_by_side.h"

namespace costshift {

void OrderSelector::enter(Candidate candidate) {
  const auto is_alike = [&](const Candidate& other) {
    return other.order.height == candidate.order.height &&
           std::abs(other.order.log2_entries - candidate.order.log2_entries) < 1e-6;
  };
  if (std::ranges::none_of(candidates_, is_alike)) candidates_.push_back(std::move(candidate));
}

void OrderSelector::find_candidates(double work, double room) {
  const RunLog::PhaseScope phase(run_.log(), Phase::kOrder);
  const Options& options = run_.options();
  const Tuning& tuning = run_.tuning();
  const Problem& problem = current_.problem();
  watch_ = Stopwatch();
  candidates_.clear();
  if (!options.order.empty()) current_.choose_order();
  if (current_.order()) enter({*current_.order()});
  if (!options.order.empty() || (keeps_order_ && current_.order())) return;

  const double affordable = work / (tuning.order_variable_work * (problem.variable_count() + 1));
  const int trials = options.order_trials.value_or(std::clamp(affordable, 1.0, 1e6));
  const std::uint64_t seed = options.seed + searches_++;
  const OrderEffort effort{.trials = trials,
                           .seed = seed,
                           .breadth_first = false,
                           .threads = run_.threads(),
                           .room = room};
  Order fill = run_.helper_ranks() != nullptr
                   ? run_.helper_ranks()->search_order(problem, effort, run_.stop())
                   : search_order(problem, effort, run_.stop());
  if (breadth_first_losses_ < tuning.order_breadth_first_losses) {
    Order walk = search_order(
        problem,
        {.trials = std::clamp(trials / 2, 4, 16), .seed = seed, .min_fill = false, .room = room},
        run_.stop());
    if (walk.log2_entries < fill.log2_entries) enter({std::move(walk), true});
  }
  enter({std::move(fill)});
  run_.stop().throw_if_requested();

  const auto bits = [](const Candidate& candidate) { return candidate.order.log2_entries; };
  current_.set_order(std::ranges::min_element(candidates_, {}, bits)->order);
  std::erase_if(candidates_, [&](const Candidate& candidate) {
    return bits(candidate) > tuning.order_too_wide * current_.order()->log2_entries;
  });
}

double OrderSelector::difficulty(const Trial& trial) const {
  if (!run_.incumbent().has_solution()) return trial.bound;
  return (trial.bound - run_.incumbent().cutoff()) * trial.order.log2_entries;
}

double OrderSelector::run(double work, double bytes) {
  const Tuning& tuning = run_.tuning();
  // More work goes into more sweeps and larger clusters in equal parts.
  const double small_sweeps =
      work / (tuning.jglp_cluster_work * (current_.problem().tables.size() + 1));
  const double sweeps = std::min(std::max(2 * std::sqrt(small_sweeps), tuning.fglp_fewest_sweeps),
                                 tuning.jglp_most_sweeps);
  TighteningPlan plan = tightening_plan(run_.options(), run_.tuning(), INFINITY);
  plan.sweeps = plan.sweeps.value_or(sweeps);
  const auto plan_buckets = [&](const TableSet& tables) {
    const double room = run_.memory().room();
    const Allowance allowance{bytes_of_clusters(run_.threads()), bytes,
                              work / sweeps / tuning.jglp_entry_work, room / candidates(),
                              room * tuning.mbe_stream_memory / candidates()};
    return plan_by_entries(tables, run_.options().z, allowance, run_.stop());
  };

  trials_.resize(candidates_.size());
  std::vector<std::function<void()>> tasks;
  tasks.reserve(candidates_.size());
  for (int index = 0; index < candidates(); ++index) {
    tasks.emplace_back([&, index] {
      const RunLog::Credit credit(run_.log(), "jglp");
      trials_[index] = try_order(current_.problem(), std::move(candidates_[index].order),
                                 plan_buckets, plan, current_.incumbent(), run_.monitor());
    });
  }
  run_side_by_side(run_, tasks);
  return (*std::ranges::min_element(trials_, {}, [](const auto& trial) { return trial->bound; }))
      ->bound;
}

const Trial& OrderSelector::choose_best() {
  std::vector<std::optional<Trial>> trials = std::exchange(trials_, {});
  keeps_order_ = false;
  Trial* best = nullptr;
  bool breadth_first_is_losing = false;
  for (int index = 0; index < candidates(); ++index) {
    const bool leads = best == nullptr || difficulty(*trials[index]) < difficulty(*best);
    if (leads) best = &*trials[index];
    if (candidates_[index].is_new_breadth_first) breadth_first_is_losing = !leads;
  }
  breadth_first_losses_ += breadth_first_is_losing ? 1 : 0;
  current_.set_order(best->order);
  return best_.emplace(std::move(*best));
}

std::optional<Trial> OrderSelector::take_best() {
  trials_.clear();
  return std::exchange(best_, std::nullopt);
}

}  // namespace costshift
