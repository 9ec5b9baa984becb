#include <algorithm>
#include <cmath>
#include <utility>

#include "costshift/sums.h"
#include "engine/sums/question.h"
#include "engine/sums/work.h"
#include "graph/order/constrained.h"
#include "solver/precision/rescale.h"
#include "solver/precision/sums.h"
#include "solver/steering/start.h"
#include "solver/sums/answer.h"
#include "solver/sums/map_rounds.h"
#include "solver/sums/noisy_nodes.h"

namespace costshift {
namespace {

Order order_with_query_last(Run& run, const Reduced& posed, const std::vector<bool>& maximised) {
  const Options& options = run.options();
  const Problem& problem = posed.problem;
  if (!options.order.empty()) {
    std::vector<int> order = posed.postsolve.reduce_order(options.order);
    std::stable_partition(order.begin(), order.end(),
                          [&](int variable) { return !maximised[variable]; });
    return evaluate_order(problem, std::move(order));
  }
  OrderEffort effort{.seed = options.seed, .room = run.memory().room()};
  Order first = constrained_order(problem, maximised, effort, run.stop());
  const double work = std::min(run.tuning().mmap_order_work, std::exp2(first.log2_entries));
  effort.trials = options.order_trials.value_or(static_cast<int>(work / trial_work(problem)));
  if (effort.trials <= 1) return first;
  return constrained_order(problem, maximised, effort, run.stop());
}

/// No table of a posed problem is above zero.
double plain_bound(const Problem& posed, const std::vector<bool>& maximised) {
  double bound = posed.constant;
  for (int variable = 0; variable < posed.variable_count(); ++variable) {
    if (!maximised[variable]) bound += std::log10(posed.domains[variable]);
  }
  return bound;
}

MixedProblem pose_mixed(Run& run, const Question& question, const std::vector<bool>& queried,
                        MapIncumbent& incumbent) {
  const RunLog::SubsolverScope scope(run.log(), "presolve");
  const Reduced posed = [&] {
    const RunLog::PhaseScope phase(run.log(), Phase::kSimplify);
    return pose_sum(run.model(), question, queried, run.options().simplify, run.stop());
  }();
  const RunLog::PhaseScope phase(run.log(), Phase::kOrder);
  std::vector<bool> maximised;
  for (const int source : posed.postsolve.source_variables()) maximised.push_back(queried[source]);
  incumbent.offer_bound(plain_bound(posed.problem, maximised));
  const Order order = order_with_query_last(run, posed, maximised);
  run.log().record_order(posed.postsolve.restore_order(order.variables), order.width);
  return arrange_mixed(posed, maximised, order.variables, run.stop());
}

Result solve_with_likelihoods(const Model& model, const Options& options, const Question& question,
                              const Control& control, WarmStart* warm) {
  if (question.likelihoods.empty())
    return solve_steered(model, options, question.evidence, control, warm);
  Result result = solve_steered(with_likelihoods(model, question.likelihoods), options,
                                question.evidence, beside(model, control), warm);
  // Those rules may include likelihoods, which are no factors of the caller's model.
  if (result.conflicting_rules)
    explain(model, options, question, control, result.seconds).move_to(result);
  return result;
}

Result maximise_sums(const Model& model, const Options& options, const Question& question,
                     const Control& control) {
  const std::vector<bool> queried = queried_variables(model, question);
  std::vector<bool> shown(queried.begin(), queried.begin() + model.visible_variable_count());
  for (const auto& [variable, value] : question.evidence) shown[variable] = true;

  SumRun sum_run(model, options, control);
  Run& run = sum_run.run();
  MapIncumbent incumbent(sum_run, std::move(shown));
  Result result = sum_run.execute([&] {
    reserve_for_sums(model, queried, run.memory());
    run.memory().reserve(3.0 * unshared_bytes(model), "working on the model");
    const MixedProblem mixed = pose_mixed(run, question, queried, incumbent);
    if (mixed.problem.constant == kImpossible) return incumbent.offer_bound(kImpossible);
    maximise_in_rounds(run, mixed, incumbent);
  });
  incumbent.fill(result);
  return result;
}

Result maximise_query(const Model& model, const Options& options, const Question& question,
                      const Control& control) {
  if (model.has_wide_noisy_nodes()) {
    return ask_of_chains(model, options, question, control, AskOfChains<Result>(maximise_query));
  }
  const Tabulated tabulated(model, options, control);
  Control timed = tabulated.beside_source(control);
  timed.start = control.start.value_or(Stopwatch::Clock::now());
  Result result =
      sum_precisely(tabulated.tables(), options, question, timed,
                    AskOrdinary<Result>(
                        [&](const Model& ordinary, const Question& asked, const Control& watched) {
                          return maximise_sums(ordinary, options, asked, watched);
                        }));
  if (result.status == Status::kInfeasible) {
    explain(model, options, question, control, result.seconds).move_to(result);
  }
  return result;
}

}  // namespace

Result answer_maximum(const Model& model, const Options& options, const Question& question,
                      const Control& control, WarmStart* warm) {
  check_question(model, question);
  if (!question.query) return solve_with_likelihoods(model, options, question, control, warm);
  if (model.cost_scale()) {
    throw InputError(
        "this model holds costs, not probabilities, so a query has nothing to sum; to take each "
        "weight as exp(-cost), convert it to UAI");
  }
  const auto refuse = [](bool is_set, const std::string& problem) {
    if (is_set) throw OptionError(problem + "; leave out this or the query");
  };
  refuse(options.solutions != 1, "solutions: marginal MAP finds one assignment");
  refuse(options.within.has_value(), "within: marginal MAP finds one assignment");
  refuse(options.min_distance != 1, "min_distance: marginal MAP finds one assignment");
  refuse(!options.checkpoint.empty(), "checkpoint: marginal MAP cannot be resumed");
  check_start(model, options.start);
  if (!options.gap && !options.cutoff) return maximise_query(model, options, question, control);
  Series series(model, options, control);
  return series.finish(series.run(
      [&](Options step, const Control& watched, const Hints&) {
        step.start = options.start;
        return maximise_query(model, step, question, watched);
      },
      {}));
}

Result marginal_map(const Model& model, const Options& options, const Question& question,
                    const Control& control) {
  return answer_maximum(model, options, question, control, nullptr);
}

}  // namespace costshift
