#include "solver/steering/lists.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "graph/precision.h"
#include "platform/arena.h"
#include "platform/resources.h"
#include "solver/precision/rescale.h"
#include "solver/steering/ties.h"

namespace costshift {
namespace {

constexpr int kLongestList = 1'000'000'000;

int length_of_list(const Options& options) {
  return options.within && options.solutions == 1 ? kLongestList : options.solutions;
}

/// Below what `Options::within` admits, given the best score.
double floor_of_list(const Series& series, double best) {
  const std::optional<double>& within = series.options().within;
  if (!within) return kImpossible;
  return std::nextafter(best - score_of_distance(series.model(), *within), kImpossible) -
         (series.model().cost_scale() ? 0 : kRankingError);
}

void sort_list(std::vector<Solution>& list) {
  std::ranges::sort(list, [](const Solution& a, const Solution& b) {
    return std::tie(b.score, a.assignment) < std::tie(a.score, b.assignment);
  });
}

/// Whatever is tied with a proved solution is proved too.
void extend_by_ties(const Series& series, const Evidence& evidence, std::vector<Solution>& list) {
  constexpr double kShareOfMemory = 0.1;
  const Model& model = series.model();
  const Options& options = series.options();
  // Scores of any magnitude may round to the same double without being tied.
  if (!model.cost_scale() && needs_rescaling(model, Operation::kMaximise)) return;
  const double fitting = kShareOfMemory *
                         usable_memory(options.memory_limit, usable_threads(options)) /
                         (2 * (sizeof(Solution) + sizeof(int) * list[0].assignment.size()) + 100);
  if (options.min_distance == 1 && length_of_list(options) > fitting) return;
  add_ties(
      model, evidence, static_cast<std::size_t>(std::min<double>(length_of_list(options), fitting)),
      options.min_distance, [&] { return series.stop_reason().has_value(); }, list);
}

/// Where the search cannot be told the floor, it lists more and more until it has passed it.
Result list_down_to(double floor, Series& series, const Evidence& evidence) {
  constexpr int kFirstLength = 64, kGrowth = 8;
  const int most = length_of_list(series.options());
  const bool is_told =
      floor == kImpossible || takes_floor(series.model(), series.options(), series.control());
  for (int length = is_told ? most : std::min(most, kFirstLength);;
       length = static_cast<int>(std::min<double>(most, 1.0 * kGrowth * length))) {
    Result result =
        series.solve(series.model(), evidence,
                     {.solutions = length, .hints = {.start = series.best(), .floor = floor}});
    if (length == most || result.status != Status::kOptimal || result.solutions.size() < length)
      return result;
  }
}

void require_distance(const Assignment& from, int distance, Model& model) {
  std::vector<Linear::Term> same;
  same.reserve(from.size());
  for (int variable = 0; variable < std::ssize(from); ++variable)
    same.push_back({{variable, from[variable]}, 1});
  model.add_linear(std::move(same), std::nullopt, std::ssize(from) - distance);
}

/// If its share of the time finds nothing, it takes the rest.
Result solve_next(Series& series, const Model& model, const Evidence& evidence, Series::Step step) {
  Result result = series.solve(model, evidence, step);
  if (result.status != Status::kUnknown || step.share == 1 || series.stop_reason()) return result;
  step.share = 1;
  return series.solve(model, evidence, step);
}

}  // namespace

Result list_best(Series& series, const Evidence& evidence, const Hints& hints) {
  const Options& options = series.options();
  const bool is_free = options.heuristic == Heuristic::kAuto && options.search == Search::kAuto &&
                       options.simplify && !options.z && options.checkpoint.empty();
  if (!is_free && !options.within) return list_down_to(kImpossible, series, evidence);

  Result first = series.solve(series.model(), evidence, {.hints = hints});
  if (first.status != Status::kOptimal) {
    // Scores that are too far apart for a proof can still be listed.
    if (first.stop_reason != StopReason::kCompleted || first.solutions.empty()) return first;
  } else if (!options.within || options.solutions > 1) {
    extend_by_ties(series, evidence, first.solutions);
    sort_list(first.solutions);
    if (first.solutions.size() == options.solutions) return first;
  }
  Result list;
  try {
    list = list_down_to(floor_of_list(series, first.solutions[0].score), series, evidence);
  } catch (const MemoryLimitError&) {
    if (options.z) throw;
    list.stop_reason = StopReason::kMemoryLimit;
  }
  if (list.status == Status::kOptimal || list.solutions.size() > first.solutions.size())
    return list;
  first.status = Status::kFeasible;
  first.stop_reason = list.stop_reason;
  return first;
}

Result list_diverse(Series& series, const Evidence& evidence, const Hints& hints) {
  const Options& options = series.options();
  const int length = length_of_list(options);
  Model further = series.model();
  Series::Step step{.hints = hints};
  Result answer;
  std::vector<Solution> list;
  bool is_proved = true;
  StopReason reason = StopReason::kCompleted;
  while (std::ssize(list) < length) {
    // An equal share of the time for each, so that a hard model still gets its whole list.
    step.share = length == kLongestList ? 0.5 : 1.0 / (length - std::ssize(list));
    Result result;
    try {
      result = solve_next(series, list.empty() ? series.model() : further, evidence, step);
    } catch (const MemoryLimitError&) {
      if (list.empty()) throw;
      result.stop_reason = StopReason::kMemoryLimit;
    }
    if (list.empty()) answer = result;
    if (result.stop_reason != StopReason::kCompleted) reason = result.stop_reason;
    is_proved =
        is_proved && (result.status == Status::kOptimal || result.status == Status::kInfeasible);
    if (result.solutions.empty()) break;

    const std::size_t known = list.size();
    list.push_back(std::move(result.solutions[0]));
    if (result.status == Status::kOptimal) extend_by_ties(series, evidence, list);
    for (const Solution& solution : std::span(list).subspan(known)) {
      require_distance(solution.assignment, options.min_distance, further);
    }
    step = {.bearing = Series::Bearing::kNone,
            .hints = {.floor = floor_of_list(series, list[0].score),
                      .bound = result.upper_bound.value_or(INFINITY),
                      .explains = false}};
    if (const auto stop = series.stop_reason(); stop && std::ssize(list) < length) {
      reason = *stop;
      is_proved = false;
      break;
    }
  }
  if (list.empty()) return answer;
  // Without proofs, a later one may be the better.
  std::ranges::stable_sort(list, std::greater(), &Solution::score);
  const double floor = floor_of_list(series, list[0].score);
  std::erase_if(list, [&](const Solution& solution) { return solution.score <= floor; });
  answer.solutions = std::move(list);
  answer.status = is_proved ? Status::kOptimal : Status::kFeasible;
  answer.stop_reason = is_proved ? StopReason::kCompleted : reason;
  return answer;
}

}  // namespace costshift
