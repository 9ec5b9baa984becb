#include "solver/sums/compiled.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "solver/steering/start.h"
#include "solver/sums/joint.h"
#include "solver/sums/posterior.h"

namespace costshift {
namespace {

double score_of(const SumResult& sums) {
  return sums.log10_z.value_or(kImpossible);
}

double score_of(const Result& result) {
  return result.solutions.empty() ? kImpossible : result.solutions.front().score;
}

bool sums_nothing(const Model& model, const Question& question) {
  std::vector<bool> is_shown = queried_variables(model, question);
  for (const auto& [variable, value] : question.evidence) is_shown[variable] = true;
  return std::ranges::count(is_shown, true) == model.visible_variable_count();
}

}  // namespace

Compiled::Compiled(const Model& model, const Options& options, const Control& control,
                   KnownOrder order)
    : model_(model),
      tabulated_(model, options, control),
      magnitudes_(model),
      known_(std::move(order)) {
  const bool may_compile = !model.cost_scale() && !model.has_wide_noisy_nodes() &&
                           magnitudes_.is_ordinary_at(0) && tabulated_.fits();
  const Control beside = tabulated_.beside_source(control);
  Run run(may_compile ? tabulated_.tables() : model, options, beside);
  most_sums_ = run.tuning().joint_most_sums;
  if (may_compile) run.execute([&] { compile(run); });
}

void Compiled::compile(Run& run) {
  constexpr double kExpectedCases = 300;
  if (may_sum_forest(run)) return;
  const Model& tables = run.model();
  const std::vector<bool> all(tables.variable_count(), true);
  const double values =
      std::accumulate(tables.domain_sizes().begin(), tables.domain_sizes().end(), 0.0);
  if (values > unshared_bytes(tables))
    return;  // a huge domain in no table, which a question may drop
  reserve_for_sums(tables, all, run.memory());
  const Reduced posed = pose_sum(tables, {}, all, false, run.stop());
  const Problem& problem = posed.problem;
  if (problem.constant == kImpossible) return;
  const Order order = known_.variables.empty()
                          ? order_for_junction_tree(run, posed, kExpectedCases)
                          : evaluate_order(problem, posed.postsolve.reduce_order(known_.variables));
  known_.variables = posed.postsolve.restore_order(order.variables);

  // Beyond this, it pays to cut the evidence out of the tables and to order what is left.
  const double most_entries = 3e4 + 1e3 * problem.variable_count();
  if (order.log2_entries > std::log2(most_entries) ||
      order.width > run.options().z.value_or(order.width))
    return;
  const Arranged arranged = arrange_further(posed, order.variables, run.stop());
  MiniBuckets buckets = whole_buckets(arranged.problem, run.stop());
  if (2 * run.threads() * WeightedMbe::bytes(buckets, {}) > run.memory().room()) return;
  tree_.emplace(tables, arranged, std::move(buckets));
}

/// The tree holds the model's scores as they are. So its answer is dropped if it took scores that
/// doubles cannot add up.
template <typename Ask>
auto Compiled::ask_tree(const Question& question, const Options& options, const Control& control,
                        const Ask& ask) const -> std::optional<decltype(ask())> {
  const Stopwatch watch(control.start.value_or(Stopwatch::Clock::now()));
  auto answer = ask();
  if (!magnitudes_.is_ordinary_at(score_of(answer))) return std::nullopt;
  answer.seconds = watch.seconds();
  if (answer.status == decltype(answer.status)::kInfeasible) {
    explain(model_, options, question, control, answer.seconds).move_to(answer);
  }
  return answer;
}

bool Compiled::can_condition_on(const Question& question) const {
  return question.query && !question.query->empty() && !find_repeat(*question.query) &&
         sums_to_condition(model_, *question.query) <= most_sums_;
}

std::vector<double> Compiled::joint_of_query(const Question& question) const {
  const auto ask = [&](const Question& narrower) { return tree_->sum(narrower, true); };
  return joint_by_conditioning(model_, question, *question.query, ask).value();
}

SumResult Compiled::marginals_with_joints(const Question& question, const Options& options) const {
  SumResult result;
  if (options.factor_marginals) {
    std::call_once(has_reader_,
                   [&] { reader_of_factors_.emplace(tree_->reader_of(visible_scopes(model_))); });
    Joints joints;
    result = tree_->sum(question, *reader_of_factors_, joints);
    result.factor_marginals =
        result.log10_z ? as_factor_marginals(model_, std::move(joints)) : Joints();
  } else {
    result = tree_->sum(question, true);
  }
  if (options.joint) result.joint_variables = question.query;
  if (options.joint && result.log10_z) result.joint = joint_of_query(question);
  return result;
}

SumResult Compiled::sum(const Question& question, bool wants_marginals, const Options& options,
                        const Control& control) const {
  check_question(model_, question);
  const bool wants_joints = wants_marginals && (options.joint || options.factor_marginals);
  if (tree_ && (!wants_joints || !options.joint || can_condition_on(question))) {
    const auto ask = [&] {
      return wants_joints ? marginals_with_joints(question, options)
                          : tree_->sum(question, wants_marginals);
    };
    if (auto answer = ask_tree(question, options, control, ask)) {
      round_count(model_, question, *answer);
      return std::move(*answer);
    }
  }
  return wants_joints ? answer_joints(model_, options, question, control)
                      : answer_sum(tabulated_, options, question, wants_marginals, known_, control);
}

/// Marginal MAP, as the largest entry of the joint posterior.
Result Compiled::maximise_query(const Question& question) const {
  const SumResult sums = tree_->sum(question, false);
  Result result;
  result.status = sums.log10_z ? Status::kOptimal : Status::kInfeasible;
  result.z = result.induced_width = sums.induced_width;
  result.order = sums.order;
  result.value_is_exact = true;
  if (!sums.log10_z) return result;
  const std::vector<double> joint = joint_of_query(question);
  std::size_t entry = std::ranges::max_element(joint) - joint.begin();
  Solution best{*sums.log10_z + std::log10(joint[entry]),
                Assignment(model_.visible_variable_count(), kSummed)};
  for (const auto& [variable, value] : question.evidence) best.assignment[variable] = value;
  for (auto variable = question.query->rbegin(); variable != question.query->rend(); ++variable) {
    best.assignment[*variable] = static_cast<int>(entry % model_.domain_sizes()[*variable]);
    entry /= model_.domain_sizes()[*variable];
  }
  result.upper_bound = best.score;
  result.solutions.push_back(std::move(best));
  return result;
}

std::optional<Result> Compiled::maximise(const Question& question, const Options& options,
                                         const Control& control) const {
  if (!tree_ || !asks_only_for_best(options) || options.min_distance > 1) return std::nullopt;
  check_question(model_, question);
  check_start(model_, options.start);
  if (question.query && !sums_nothing(model_, question)) {
    if (!can_condition_on(question)) return std::nullopt;
    return ask_tree(question, options, control, [&] { return maximise_query(question); });
  }
  std::optional<Result> result =
      ask_tree(question, options, control, [&] { return tree_->maximise(question); });
  if (result && question.query) result->value_is_exact = true;
  return result;
}

}  // namespace costshift
