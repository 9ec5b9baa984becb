#include "solver/steering/series.h"

#include <algorithm>
#include <utility>

#include "graph/cost_units.h"
#include "graph/precision.h"
#include "platform/arena.h"

namespace costshift {
namespace {

void add_effort(Statistics& all, const Statistics& step) {
  for (const auto phase :
       {&Statistics::simplify, &Statistics::order, &Statistics::tighten, &Statistics::eliminate,
        &Statistics::local_search, &Statistics::search, &Statistics::sample}) {
    (all.*phase).seconds += (step.*phase).seconds;
    (all.*phase).work += (step.*phase).work;
    (all.*phase).critical_path += (step.*phase).critical_path;
  }
  for (const auto count : {&Statistics::steals, &Statistics::cancelled_nodes,
                           &Statistics::cache_hits, &Statistics::cache_evictions}) {
    all.*count += step.*count;
  }
  all.idle_seconds += step.idle_seconds;
  all.split_buckets = std::max(all.split_buckets, step.split_buckets);
  all.table_bytes = std::max(all.table_bytes, step.table_bytes);
  for (const SubsolverStatistics& own : step.subsolvers) {
    auto sum = std::ranges::find(all.subsolvers, own.name, &SubsolverStatistics::name);
    if (sum == all.subsolvers.end()) sum = all.subsolvers.insert(sum, {own.name});
    sum->seconds += own.seconds;
    sum->solutions += own.solutions;
    sum->bounds += own.bounds;
  }
}

double score_of_cutoff(const Model& model, double cutoff) {
  if (!model.cost_scale()) return cutoff;
  const double score = cutoff * score_per_cost(*model.cost_scale());
  // In binary, 0.07 times 100 is not quite 7. Any larger difference is meant.
  const bool is_whole_cost = std::abs(score - std::round(score)) <= std::abs(score) * 0x1p-51;
  return is_whole_cost ? std::round(score) : std::floor(score);
}

/// The most that an assignment can score, and not count as above the floor.
double top_of_floor(const Model& model, double floor) {
  return floor + (model.cost_scale() ? 0 : kLeastImprovement);
}

void keep_above_floor(const Model& model, double floor, Result& result) {
  if (floor == kImpossible) return;
  const bool is_list_whole = result.status == Status::kOptimal;
  std::erase_if(result.solutions, [&](const Solution& one) { return one.score <= floor; });
  if (!result.solutions.empty()) return;
  const double top = top_of_floor(model, floor);
  const bool is_proved = is_list_whole || result.status == Status::kInfeasible ||
                         result.upper_bound.value_or(INFINITY) <= top;
  result.status = is_proved ? Status::kInfeasible : Status::kUnknown;
  if (!is_proved) return;
  result.stop_reason = StopReason::kCompleted;
  if (!result.conflict) result.upper_bound = std::max(top, result.upper_bound.value_or(top));
}

}  // namespace

double score_of_distance(const Model& model, double distance) {
  if (!model.cost_scale()) return distance;
  const double score = distance * std::abs(score_per_cost(*model.cost_scale()));
  return is_nearly_whole(score) ? std::round(score) : std::floor(score);
}

Series::Series(const Model& model, const Options& options, const Control& control)
    : model_(model),
      options_(options),
      control_(control),
      watch_(control.start.value_or(Stopwatch::Clock::now())),
      floor_(options.cutoff ? score_of_cutoff(model, *options.cutoff) : kImpossible) {
  validate(options);
  effort_.threads = usable_threads(options);
}

std::optional<StopReason> Series::stop_reason() const {
  if (control_.stop.stop_requested()) return StopReason::kInterrupted;
  if (watch_.seconds() >= options_.time_limit.value_or(INFINITY)) return StopReason::kTimeLimit;
  if (options_.node_limit && effort_.nodes >= *options_.node_limit) return StopReason::kNodeLimit;
  return std::nullopt;
}

bool Series::is_within_gap(double score, double bound) const {
  if (!options_.gap || score == kImpossible) return false;
  const auto [size, is_percent] = *options_.gap;
  return bound - score <=
         (is_percent ? size / 100 * std::abs(score) : score_of_distance(model_, size));
}

void Series::offer(const Solution& solution) {
  pass_on({.event = Progress::Event::kSolution,
           .seconds = watch_.seconds(),
           .best = &solution,
           .upper_bound = {},
           .z = {}},
          Bearing::kSolutions);
}

void Series::pass_on(Progress progress, Bearing bearing) {
  using Event = Progress::Event;
  // An estimate of marginal MAP may also fall.
  const bool is_better = bearing >= Bearing::kSolutions && progress.best != nullptr &&
                         progress.best->score > floor_ &&
                         (progress.best->score > best_.score ||
                          (progress.value_is_exact && progress.event == Event::kSolution));
  const bool is_tighter =
      bearing == Bearing::kSolutionsAndBounds && progress.upper_bound.value_or(INFINITY) < bound_;
  if (is_better) best_ = *progress.best;
  if (is_tighter) bound_ = *progress.upper_bound;
  if (is_better || is_tighter) {
    progress.event = is_better ? Event::kSolution : Event::kBound;
  } else if (progress.event == Event::kSolution || progress.event == Event::kBound) {
    return;
  }
  if (!control_.on_progress) return;
  progress.best = best_.score != kImpossible ? &best_ : nullptr;
  progress.upper_bound =
      bound_ < INFINITY ? std::optional(std::max(bound_, best_.score)) : std::nullopt;
  progress.nodes += effort_.nodes;
  control_.on_progress(progress);
}

Result Series::solve(const Model& model, const Evidence& evidence, Step step) {
  step.hints.floor = std::max(step.hints.floor, floor_);
  return run(
      [&](const Options& options, Control control, Hints hints) {
        if (&model != &model_) control.bytes_in_use += model_.bytes();
        if (hints.floor != kImpossible && takes_floor(model, options, control)) {
          hints.explains = false;
        } else {
          hints.floor = kImpossible;
        }
        return solve_once(model, options, evidence, control, hints);
      },
      step);
}

Result Series::run(const Solver& solver, const Step& step) {
  Options options = without_steering(options_);
  options.solutions = step.solutions;
  if (options.time_limit && step.share < 1) {
    *options.time_limit -= (1 - step.share) * std::max(0.0, *options.time_limit - watch_.seconds());
  }
  if (options.node_limit) *options.node_limit -= std::min(*options.node_limit, effort_.nodes);
  if (step.nodes < INFINITY) {
    options.node_limit =
        std::min(options.node_limit.value_or(UINT64_MAX), static_cast<std::uint64_t>(step.nodes));
  }
  std::stop_source stop;
  const std::stop_callback on_stop(control_.stop, [&] { stop.request_stop(); });
  Control control = control_;
  control.stop = stop.get_token();
  control.start = watch_.start();
  // A checkpoint and the other ranks serve the question itself.
  if (step.bearing != Bearing::kSolutionsAndBounds) {
    options.checkpoint.clear();
    control.crew = nullptr;
  }
  const double floor = std::max(floor_, step.hints.floor);
  bool has_reached_gap = false;
  control.on_progress = [&](const Progress& progress) {
    pass_on(progress, step.bearing);
    const double bound = progress.upper_bound.value_or(INFINITY);
    has_reached_gap |= progress.best != nullptr && progress.best->score > floor &&
                       progress.value_is_exact != false &&
                       is_within_gap(progress.best->score, bound);
    if (has_reached_gap || bound <= top_of_floor(model_, floor)) stop.request_stop();
  };

  Result result = solver(options, control, step.hints);
  if (result.stop_reason == StopReason::kInterrupted && has_reached_gap) {
    result.stop_reason =
        result.status == Status::kOptimal ? StopReason::kCompleted : StopReason::kGapLimit;
  }
  keep_above_floor(model_, floor, result);
  take_in(result, step.bearing);
  return result;
}

void Series::take_in(const Result& result, Bearing bearing) {
  effort_.nodes += result.nodes;
  effort_.threads = result.threads;
  add_effort(effort_.statistics, result.statistics);
  if (!result.internal_error.empty()) effort_.internal_error = result.internal_error;
  if (!result.precision_warning.empty()) effort_.precision_warning = result.precision_warning;
  if (bearing == Bearing::kNone) return;
  if (!result.solutions.empty() &&
      (result.solutions[0].score >= best_.score || result.value_is_exact))
    best_ = result.solutions[0];
  if (bearing == Bearing::kSolutions) return;
  bound_ = std::min(bound_, result.upper_bound.value_or(INFINITY));
}

Result Series::finish(Result answer) const {
  const bool lacks_best = answer.solutions.empty()
                              ? best_.score != kImpossible && answer.status != Status::kInfeasible
                              : best_.score > answer.solutions[0].score;
  if (lacks_best && answer.status != Status::kOptimal && !answer.value_is_exact) {
    if (!answer.solutions.empty() && answer.solutions.size() >= options_.solutions)
      answer.solutions.pop_back();
    answer.solutions.insert(answer.solutions.begin(), best_);
    if (answer.status == Status::kUnknown) answer.status = Status::kFeasible;
  }
  if (!answer.solutions.empty() && bound_ < answer.upper_bound.value_or(INFINITY))
    answer.upper_bound = bound_;
  if (!answer.solutions.empty() && answer.upper_bound)
    answer.upper_bound = std::max(*answer.upper_bound, answer.solutions[0].score);
  answer.seconds = watch_.seconds();
  answer.nodes = effort_.nodes;
  answer.threads = effort_.threads;
  answer.statistics = effort_.statistics;
  if (answer.status != Status::kOptimal) answer.precision_warning = effort_.precision_warning;
  answer.internal_error = effort_.internal_error;
  if (answer.internal_error.empty()) return answer;
  answer.status = answer.solutions.empty() ? Status::kUnknown : Status::kFeasible;
  answer.stop_reason = StopReason::kInternalError;
  answer.upper_bound.reset();
  return answer;
}

}  // namespace costshift
