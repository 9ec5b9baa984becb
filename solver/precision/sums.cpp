#include "solver/precision/sums.h"

#include <limits>
#include <utility>

#include "graph/precision.h"
#include "platform/stopwatch.h"
#include "presolve/precision/penalties.h"
#include "solver/precision/rescale.h"

namespace costshift {
namespace {

/// Turns what is said of a stand-in's sums into what holds for the model's.
class SumsOnModel {
 public:
  explicit SumsOnModel(const Rescaled& rescaled)
      : rescaled_(rescaled),
        faithful_above_(rescaled.faithful_above + negligible_depth(rescaled.model)) {}

  void restore(SumResult& sums) const {
    if (sums.log10_z) sums.precision_warning = warning_for(*sums.log10_z);
    if (sums.log10_z) sums.log10_z = value(*sums.log10_z);
    if (sums.status == SumStatus::kExact && sums.precision_warning.empty()) {
      sums.log10_z_lower_bound = sums.log10_z_upper_bound = sums.log10_z;
      return;
    }
    if (sums.status == SumStatus::kExact) sums.status = SumStatus::kApproximate;
    sums.log10_z_lower_bound = lower_bound(sums.log10_z_lower_bound);
    sums.log10_z_upper_bound = upper_bound(sums.log10_z_upper_bound);
    if (!sums.precision_warning.empty()) {
      sums.log10_z_error.reset();
      if (sums.marginals_error) sums.marginals_error = 1;
    }
    if (auto& interval = sums.log10_z_interval) {
      interval = {lower_bound((*interval)[0]).value_or(kImpossible),
                  upper_bound((*interval)[1]).value_or(INFINITY)};
    }
  }

  void restore(Result& result) const {
    const std::optional<double> bound = result.upper_bound;
    result.upper_bound = upper_bound(bound);
    if (result.solutions.empty()) return;
    double& score = result.solutions.front().score;
    result.precision_warning = warning_for(score);
    score = value(score);
    if (!result.precision_warning.empty()) {
      result.status = Status::kFeasible;
      result.value_is_exact = false;
    } else if (result.status == Status::kOptimal && bound) {
      result.upper_bound = value(*bound);
    }
  }

  void report(Progress progress, const Control& caller) const {
    SumResult sums;
    Solution best;
    if (progress.sums != nullptr) {
      restore(sums = *progress.sums);
      progress.sums = &sums;
    }
    if (progress.best != nullptr) {
      best = {value(progress.best->score), progress.best->assignment};
      if (!warning_for(progress.best->score).empty()) progress.value_is_exact = false;
      progress.best = &best;
    }
    progress.upper_bound = upper_bound(progress.upper_bound);
    caller.on_progress(progress);
  }

 private:
  double value(double score) const { return rescaled_.to_model(score).nearest(); }

  std::optional<double> upper_bound(std::optional<double> bound) const {
    if (!bound || !std::isfinite(*bound)) return std::nullopt;
    const double rounded = rescaled_.upper_bound_to_model(*bound).rounded_up();
    return rounded < INFINITY ? std::optional(rounded) : std::nullopt;
  }

  std::optional<double> lower_bound(std::optional<double> bound) const {
    if (!bound || *bound <= faithful_above_) return std::nullopt;
    const double rounded = rescaled_.to_model(*bound - rounding_of_sum(*bound)).rounded_down();
    return rounded > kImpossible ? std::optional(rounded) : std::nullopt;
  }

  /// Empty if a sum with this score on the stand-in is as good as the model's own.
  std::string warning_for(double score) const {
    if (score <= faithful_above_) {
      return "the answer depends on large penalties of different sizes, which were all taken as "
             "smaller, so only its upper bound holds. Write what is impossible as a probability of "
             "0, or make all large penalties small multiples of one number";
    }
    if (std::abs(score) > kLargestSum) {
      return "the scores add up to so much that rounding may reach the sixth decimal";
    }
    return std::abs(value(score)) < std::numeric_limits<double>::max()
               ? ""
               : "the scores add up to more than a double can hold";
  }

  const Rescaled& rescaled_;
  const double faithful_above_;
};

template <typename Answer>
Answer ask_stand_in(const Model& model, const Options& options, const Question& question,
                    Control control, const AskOrdinary<Answer>& ask) {
  control.start = control.start.value_or(Stopwatch::Clock::now());
  std::optional<Result> stopped;
  const auto stand_in_for = [&](const Model& whole) {
    return rescale(whole, options, question.evidence, control, Operation::kSum, {}, stopped);
  };
  // A likelihood of zero can make a penalty unavoidable, so the stand-in must include it.
  const std::optional<Rescaled> rescaled =
      question.likelihoods.empty() ? stand_in_for(model)
                                   : stand_in_for(with_likelihoods(model, question.likelihoods));
  if (!rescaled) {
    Answer unknown;
    const Result effort = stopped.value_or(Result());
    unknown.stop_reason = effort.stop_reason;
    unknown.seconds = effort.seconds;
    unknown.threads = effort.threads;
    return unknown;
  }
  const SumsOnModel on_model(*rescaled);
  Control inner = beside(model, control);
  if (control.on_progress) {
    inner.on_progress = [&](const Progress& progress) { on_model.report(progress, control); };
  }
  Answer answer = ask(rescaled->model, {question.evidence, {}, question.query}, inner);
  on_model.restore(answer);
  return answer;
}

}  // namespace

SumResult sum_precisely(const Model& model, const Options& options, const Question& question,
                        const Control& control, const AskOrdinary<SumResult>& ask) {
  return needs_rescaling(model, Operation::kSum)
             ? ask_stand_in(model, options, question, control, ask)
             : ask(model, question, control);
}

Result sum_precisely(const Model& model, const Options& options, const Question& question,
                     const Control& control, const AskOrdinary<Result>& ask) {
  return needs_rescaling(model, Operation::kSum)
             ? ask_stand_in(model, options, question, control, ask)
             : ask(model, question, control);
}

Model with_likelihoods(const Model& model, const Likelihoods& likelihoods) {
  Model weighed = model;
  for (const auto& [variable, weights] : likelihoods) weighed.add_factor({variable}, weights);
  return weighed;
}

}  // namespace costshift
