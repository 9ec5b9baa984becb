// A joint posterior comes from a cluster of the junction tree if that fits. Otherwise a small one
// comes from exact sums of any kind, and any other from weighted samples.
#include "solver/sums/joint.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sums/question.h"
#include "solver/sums/posterior.h"

namespace costshift {
namespace {

/// Counts weighted samples into a table for each scope.
class JointTally {
 public:
  JointTally(const Model& model, std::span<const Scope> scopes)
      : domains_(model.domain_sizes()), scopes_(scopes) {
    for (const Scope& scope : scopes)
      sums_.emplace_back(static_cast<std::size_t>(entry_count(scope, domains_)));
  }

  void add(const Assignment& sample, double log_weight) {
    // The unit follows the largest weight, with room to spare so that it seldom has to.
    constexpr double kRoom = 100;
    if (log_weight > unit_ + kRoom) scale(weight_of(std::exchange(unit_, log_weight) - log_weight));
    const double weight = weight_of(log_weight - unit_);
    total_ += weight;
    squares_ += weight * weight;
    for (std::size_t index = 0; index < scopes_.size(); ++index) {
      sums_[index][entry_offset(scopes_[index], domains_, sample)] += weight;
    }
  }

  /// Of the probability that is furthest off. Where few weights dominate, larger ones are unseen.
  double error() const { return total_ > 0 ? std::min(1.0, 3 * std::sqrt(squares_) / total_) : 1; }

  /// Empty without a sample.
  Joints take() && {
    if (total_ == 0) return {};
    scale(1 / total_);
    return std::move(sums_);
  }

 private:
  void scale(double factor) {
    total_ *= factor;
    squares_ *= factor * factor;
    for (std::vector<double>& table : sums_) {
      for (double& sum : table) sum *= factor;
    }
  }

  const std::vector<int>& domains_;
  const std::span<const Scope> scopes_;
  Joints sums_;
  double unit_ = kImpossible, total_ = 0, squares_ = 0;
};

class JointQuestion {
 public:
  JointQuestion(const Model& model, const Options& options, const Question& question,
                Control control)
      : model_(model),
        options_(options),
        question_(question),
        control_(std::move(control)),
        watch_(control_.start.value_or(Stopwatch::Clock::now())),
        tuning_(Tuning::with(options.tune)) {
    control_.start = watch_.start();
    options_.joint = options_.factor_marginals = false;
    if (options.factor_marginals) scopes_ = visible_scopes(model);
    if (options.joint) scopes_.push_back(joint_scope(model, question));
  }

  SumResult answer() {
    double sums = 0;
    for (const Scope& scope : scopes_)
      sums += scope.size() > 1 ? sums_to_condition(model_, scope) : 0;
    const bool may_condition = sums <= tuning_.joint_most_sums;
    // The chains of wide noisy nodes are slow to order, and seldom needed.
    if (!(may_condition && model_.has_wide_noisy_nodes())) {
      SumResult exact = ask_posterior(false);
      if (exact.status != SumStatus::kUnknown) return exact;
    }
    Options first = options_;
    if (first.time_limit) *first.time_limit = (*first.time_limit + watch_.seconds()) / 2;
    SumResult result = marginals(
        model_, first, {question_.evidence, question_.likelihoods, all_variables()}, control_);
    if (result.marginals.empty()) return result;
    if (!(may_condition && result.status == SumStatus::kExact && condition(result))) {
      SumResult own = ask_posterior(true);
      if (own.status == SumStatus::kExact || own.status == SumStatus::kInfeasible) return own;
      result.status = SumStatus::kApproximate;
      result.marginals_error = std::max(result.marginals_error.value_or(1), error_);
      if (own.stop_reason != StopReason::kCompleted) result.stop_reason = own.stop_reason;
      if (joints_.empty()) multiply(result.marginals);
    }
    keep_queried(model_, question_, result);
    result.seconds = watch_.seconds();
    return result;
  }

  /// One for each scope, or none.
  Joints take_joints() { return std::move(joints_); }

 private:
  std::optional<std::vector<int>> all_variables() const {
    if (!question_.query) return std::nullopt;
    std::vector<int> variables = *question_.query;
    for (const Scope& scope : scopes_)
      variables.insert(variables.end(), scope.begin(), scope.end());
    return variables;
  }

  SumResult ask_posterior(bool may_sample) {
    Control quiet = control_;
    if (may_sample) quiet.on_progress = {};  // its estimate of Z is the worse
    return ask_of_tables(model_, options_, question_, quiet,
                         [&](SumRun& sum_run, const Question& asked) {
                           constexpr double kBytesPerEntry = 56;
                           Run& run = sum_run.run();
                           double entries = 0;
                           for (const Scope& scope : scopes_)
                             entries += entry_count(scope, model_.domain_sizes()) + 4;
                           run.memory().reserve(kBytesPerEntry * entries, "the joint posteriors");
                           Posterior posterior(run, asked, scopes_);
                           if (posterior.is_exact()) return sum_run.publish(posterior.sum(joints_));
                           if (may_sample) estimate(run, posterior);
                         });
  }

  void estimate(Run& run, Posterior& posterior) {
    constexpr double kWorkPerTable = 100;
    const double affordable =
        run.tuning().joint_sample_work / (kWorkPerTable * (run.model().factor_count() + 1));
    double left = options_.samples      ? 1.0 * *options_.samples
                  : options_.time_limit ? INFINITY
                                        : affordable;
    if (left == 0) return;
    JointTally tally(model_, scopes_);
    try {
      posterior.draw(left, [&](const Assignment& sample, double log_weight) {
        tally.add(sample, log_weight);
        return --left > 0;
      });
    } catch (const Interrupted&) {
      keep(std::move(tally));
      throw;
    }
    keep(std::move(tally));
  }

  void keep(JointTally tally) {
    error_ = tally.error();
    joints_ = std::move(tally).take();
  }

  bool condition(const SumResult& exact) {
    Control quiet = control_;
    quiet.on_progress = {};
    for (const Scope& scope : scopes_) {
      std::optional<std::vector<double>> joint =
          scope.size() == 1
              ? exact.marginals[scope[0]]
              : joint_by_conditioning(model_, question_, scope, [&](const Question& narrower) {
                  return marginals(model_, options_, narrower, quiet);
                });
      if (!joint) {
        joints_.clear();
        return false;
      }
      joints_.push_back(std::move(*joint));
    }
    return true;
  }

  /// Without a sample, the variables are taken to be independent.
  void multiply(const Marginals& marginals) {
    for (const Scope& scope : scopes_) {
      std::vector<double>& joint = joints_.emplace_back(1, 1);
      for (const int variable : scope) {
        for (const double before : std::exchange(joint, {})) {
          for (const double chance : marginals[variable]) joint.push_back(before * chance);
        }
      }
    }
  }

  const Model& model_;
  Options options_;
  const Question& question_;
  Control control_;
  const Stopwatch watch_;
  const Tuning tuning_;
  /// Those of the factors, and then the query.
  std::vector<Scope> scopes_;
  Joints joints_;
  double error_ = 1;
};

}  // namespace

const Scope& joint_scope(const Model& model, const Question& question) {
  constexpr double kMostEntries = 1 << 30;
  if (!question.query || question.query->empty()) {
    throw OptionError("joint: it is over the variables of the query, and there are none");
  }
  if (const auto repeat = find_repeat(*question.query)) {
    throw OptionError(
        fmt::format("joint: the query names variable {} twice", model.variable_name(*repeat)));
  }
  if (const double entries = entry_count(*question.query, model.domain_sizes());
      entries > kMostEntries) {
    throw MemoryLimitError(fmt::format(
        "joint: the query has {:.3g} combinations of values, too many for a table", entries));
  }
  return *question.query;
}

double sums_to_condition(const Model& model, const Scope& scope) {
  return scope.empty()
             ? 0
             : entry_count(scope, model.domain_sizes()) / model.domain_sizes()[scope.back()];
}

std::optional<std::vector<double>> joint_by_conditioning(
    const Model& model, const Question& question, const Scope& scope,
    const std::function<SumResult(const Question&)>& ask_marginals) {
  if (scope.empty()) return std::vector{1.0};
  const std::vector<int>& domains = model.domain_sizes();
  std::vector<double> joint;
  for (std::size_t row = 0; row < sums_to_condition(model, scope); ++row) {
    Question narrower{question.evidence, question.likelihoods, std::vector{scope.back()}};
    bool agrees = true;
    std::size_t rest = row;
    for (auto variable = scope.rbegin() + 1; variable != scope.rend();
         rest /= domains[*variable++]) {
      const auto value = static_cast<int>(rest % domains[*variable]);
      agrees = agrees && narrower.evidence.emplace(*variable, value).first->second == value;
    }
    const SumResult sums = agrees ? ask_marginals(narrower) : SumResult();
    if (!agrees || sums.status == SumStatus::kInfeasible) {
      joint.insert(joint.end(), domains[scope.back()], kImpossible);
      continue;
    }
    if (sums.status != SumStatus::kExact) return std::nullopt;
    for (const double chance : sums.marginals[scope.back()])
      joint.push_back(*sums.log10_z + std::log10(chance));
  }
  to_probabilities(joint);
  return joint;
}

SumResult answer_joints(const Model& model, const Options& options, const Question& question,
                        const Control& control) {
  require_probabilities(model);
  check_question(model, question);
  JointQuestion asked(model, options, question, control);
  SumResult result = asked.answer();
  Joints joints = result.log10_z ? asked.take_joints() : Joints();
  if (options.joint) {
    result.joint_variables = question.query;
    if (!joints.empty()) result.joint = std::move(joints.back());
  }
  if (options.factor_marginals) {
    result.factor_marginals =
        result.log10_z ? as_factor_marginals(model, std::move(joints)) : Joints();
  }
  return result;
}

}  // namespace costshift
