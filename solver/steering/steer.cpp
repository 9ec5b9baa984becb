#include "solver/steering/steer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "graph/precision.h"
#include "presolve/condition.h"
#include "solver/steering/lists.h"
#include "solver/steering/start.h"

namespace costshift {
namespace {

void check_combination(const Options& options) {
  const bool is_list = lists_solutions(options);
  if (options.min_distance > 1 && !is_list) {
    throw OptionError(
        "min_distance: it lies between solutions; ask for several, with solutions or within");
  }
  if (options.gap && is_list && options.min_distance == 1) {
    throw OptionError("gap: a list of the best needs a proof; leave it out, or add min_distance");
  }
  if (!options.checkpoint.empty() && (options.within || options.min_distance > 1)) {
    throw OptionError(
        "checkpoint: a list by within or min_distance cannot be resumed; leave it out");
  }
  if (options.search == Search::kDynamic && is_list && options.min_distance == 1) {
    throw OptionError("search: dynamic finds one solution; for more, use auto or and-or");
  }
}

/// No assignment gains more from a changed table than the entry that has risen most. If the last
/// optimum has those entries, it is proved again at once.
double bound_after_changes(const Model& before, double bound, const Model& now) {
  if (before.factor_count() != now.factor_count()) return INFINITY;
  double magnitude = std::abs(bound);
  for (int factor = 0; factor < now.factor_count() && bound < INFINITY; ++factor) {
    if (!std::ranges::equal(before.scope(factor), now.scope(factor))) return INFINITY;
    const WeightedPotential& old = before.stored_table(factor);
    const WeightedPotential& table = now.stored_table(factor);
    if (old.potential.data() == table.potential.data()) continue;
    double rise = kImpossible;
    for (std::size_t entry = 0; entry < table.potential.size(); ++entry) {
      if (table[entry] != kImpossible) rise = std::max(rise, table[entry] - old[entry]);
    }
    if (!std::isfinite(rise)) return INFINITY;
    bound += rise;
    magnitude += std::abs(rise) + std::abs(bound);
  }
  if (!now.cost_scale()) return bound + rounding_of_sum(magnitude);
  // Those that were beyond the limit on the cost are covered too, since the optimum was within it.
  return magnitude < 0x1p53 ? bound : INFINITY;
}

}  // namespace

Result solve_steered(const Model& model, const Options& options, const Evidence& evidence,
                     const Control& control, WarmStart* warm) {
  if (warm == nullptr && asks_only_for_best(options) && options.start.empty() && !options.gap &&
      options.min_distance == 1) {
    return solve_once(model, options, evidence, control);
  }
  Series series(model, options, control);
  check_combination(options);
  check_evidence(model, evidence);
  check_start(model, options.start);
  if (warm != nullptr && warm->evidence != evidence) *warm = {evidence};
  // The plan's one round would not end in time.
  if (warm != nullptr && options.time_limit.value_or(INFINITY) < warm->seconds) warm->plan.reset();
  repair_start(series, evidence, options.start);
  if (warm != nullptr) repair_start(series, evidence, warm->best);

  Hints hints{.start = series.best()};
  if (warm != nullptr) {
    hints.plan = &warm->plan;
    if (warm->model) hints.bound = bound_after_changes(*warm->model, warm->bound, model);
  }
  Result result =
      series.finish(options.min_distance > 1   ? list_diverse(series, evidence, hints)
                    : lists_solutions(options) ? list_best(series, evidence, hints)
                                               : series.solve(model, evidence, {.hints = hints}));
  if (warm != nullptr && !result.solutions.empty()) {
    warm->best = result.solutions[0].assignment;
    warm->model = std::make_shared<const Model>(model);
    warm->bound = result.upper_bound.value_or(INFINITY);
    if (result.iterations) warm->seconds = result.seconds;
  }
  return result;
}

Result solve(const Model& model, const Options& options, const Evidence& evidence,
             const Control& control) {
  return solve_steered(model, options, evidence, control, nullptr);
}

}  // namespace costshift
