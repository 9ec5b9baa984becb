#include "solver/precision/maximum.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <set>
#include <utility>

#include "graph/precision.h"
#include "solver/precision/rescale.h"

namespace costshift {
namespace {

void lower_to(std::optional<ExactScore>& bound, const ExactScore& other) {
  if (!bound || other < *bound) bound = other;
}

std::optional<double> reported(const std::optional<ExactScore>& bound) {
  const double rounded = bound ? bound->rounded_up() : INFINITY;
  return rounded < INFINITY ? std::optional(rounded) : std::nullopt;
}

}  // namespace

ExactScore Maximum::Ranked::score() const {
  ExactScore sum;
  for (const double term : terms) sum += ExactScore(term);
  return sum;
}

Maximum::Ranked Maximum::ranked(Assignment assignment) const {
  Ranked solution{{}, std::move(assignment)};
  ExactScore rest = precise_score(model_, model_.complete(solution.assignment));
  do {  // the last term is zero, so that no list of terms is the start of another
    rest -= ExactScore(solution.terms.emplace_back(rest.nearest()));
  } while (solution.terms.back() != 0);
  return solution;
}

Control Maximum::control_for(const Rescaled& rescaled, const Control& caller) const {
  Control control = beside(model_, caller);
  if (!caller.on_progress) return control;
  struct Seen {
    std::vector<double> terms;
    Solution best;
    double last_offer = kImpossible;
  } seen;
  if (!list_.empty()) seen = {list_[0].terms, {list_[0].terms[0], list_[0].assignment}};
  control.on_progress = [this, &rescaled, &caller, seen](Progress progress) mutable {
    bool has_improved = false;
    if (progress.best != nullptr &&
        std::exchange(seen.last_offer, progress.best->score) != progress.best->score) {
      Ranked offer = ranked(progress.best->assignment);
      has_improved = offer.terms > seen.terms;
      if (has_improved) {
        seen.best = {offer.terms[0], std::move(offer.assignment)};
        seen.terms = std::move(offer.terms);
      }
    }
    if (progress.event == Progress::Event::kSolution && !has_improved) {
      progress.event = Progress::Event::kHeartbeat;
    }
    std::optional<ExactScore> bound = bound_;
    if (progress.upper_bound) {
      lower_to(bound,
               std::min(rescaled.ceiling, rescaled.upper_bound_to_model(*progress.upper_bound)));
    }
    progress.upper_bound = reported(bound);
    if (progress.upper_bound)
      progress.upper_bound = std::max(*progress.upper_bound, seen.best.score);
    progress.best = seen.terms.empty() ? nullptr : &seen.best;
    progress.nodes += last_.nodes;
    caller.on_progress(progress);
  };
  return control;
}

void Maximum::add_to_list(std::vector<Solution> solutions) {
  std::set<Assignment> listed;
  for (const Ranked& solution : list_) listed.insert(solution.assignment);
  list_.reserve(list_.size() + solutions.size());
  for (Solution& solution : solutions) {
    if (!listed.contains(solution.assignment)) {
      list_.push_back(ranked(std::move(solution.assignment)));
    }
  }
  std::ranges::stable_sort(list_, std::ranges::greater(), &Ranked::terms);
  if (list_.size() > length_) list_.resize(length_);
}

void Maximum::take(const Rescaled& rescaled, Result result, int asked) {
  ceiling_ = rescaled.ceiling;
  if (result.upper_bound) {
    lower_to(bound_, std::min(ceiling_, rescaled.upper_bound_to_model(*result.upper_bound)));
  }
  const bool is_proved = result.status == Status::kOptimal;
  const bool lists_all = is_proved && result.solutions.size() < asked;
  if (length_ == 1) {
    bound_on_rest_ = bound_;
  } else if (is_proved) {
    const double last = result.solutions.back().score + (model_.cost_scale() ? 0 : kRankingError);
    lower_to(bound_on_rest_, std::min(ceiling_, rescaled.upper_bound_to_model(last)));
  }
  add_to_list(std::exchange(result.solutions, {}));
  if (lists_all) bound_on_rest_ = list_.back().score();
  if (bound_ && !list_.empty() && (list_[0].score() - *bound_).nearest() > kClaimedPrecision) {
    result.status = Status::kFeasible;
    result.stop_reason = StopReason::kInternalError;
    result.internal_error = "an upper bound from rescaled scores is below an assignment's score";
  }
  take(std::move(result));
}

void Maximum::take(Result result) {
  result.nodes += last_.nodes;
  if (last_.resumed) result.resumed = last_.resumed;
  last_ = std::move(result);
}

/// By how much an assignment that is not listed may beat one that is.
double Maximum::gap() const {
  if (list_.empty() || !bound_on_rest_) return INFINITY;
  return (*bound_on_rest_ - list_.back().score()).nearest();
}

bool Maximum::lacks_precision() const {
  return last_.status == Status::kOptimal && gap() > kClaimedPrecision;
}

std::optional<double> Maximum::better_unit() const {
  constexpr double kWorthAnotherRun = 8;
  const double unit = unit_for_loss(ceiling_ - list_.back().score());
  const double within_reach = unit * kClaimedPrecision * (unit == 1 ? 1 : kWorthAnotherRun);
  return gap() > within_reach ? std::optional(unit) : std::nullopt;
}

Assignment Maximum::best() const {
  return list_.empty() ? Assignment() : model_.complete(list_[0].assignment);
}

Result Maximum::result() && {
  Result result = std::move(last_);
  if (!result.internal_error.empty()) bound_.reset();
  result.upper_bound = reported(bound_);
  if (list_.empty()) return result;

  const double gap_left = gap();
  const double best = list_[0].terms[0];
  const bool is_in_range = std::max(std::abs(best), std::abs(list_.back().terms[0])) <
                           std::numeric_limits<double>::max();
  if (result.status != Status::kOptimal) {
    result.status = Status::kFeasible;
  } else if (!is_in_range) {
    result.status = Status::kFeasible;
    result.precision_warning = "the scores add up to more than a double can hold";
  } else if (gap_left > kClaimedPrecision) {
    result.status = Status::kFeasible;
    result.precision_warning = fmt::format(
        "the scores are too large, or too far apart, for a proof to {}: another assignment may be "
        "better by up to {:.2g}. Scale them down, write what is impossible as a probability of 0, "
        "or make all large penalties small multiples of one number",
        kClaimedPrecision, gap_left);
  } else {
    // Rounded as the value is, the bound shows no gap that a double of this size would make up.
    result.upper_bound = (list_[0].score() + ExactScore(std::max(0.0, gap_left))).nearest();
  }
  if (result.upper_bound) result.upper_bound = std::max(*result.upper_bound, best);
  result.solutions.reserve(list_.size());
  for (Ranked& solution : list_) {
    result.solutions.push_back({solution.terms[0], std::move(solution.assignment)});
  }
  return result;
}

}  // namespace costshift
