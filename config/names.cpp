#include "config/names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "costshift/config.h"
#include "io/spelling.h"

namespace costshift {
namespace {

template <typename Enum>
std::string_view name_in(std::span<const std::string_view> names, Enum value) {
  const auto index = static_cast<std::size_t>(value);
  return index < names.size() ? names[index] : "invalid";
}

template <typename Enum>
Enum parse_in(std::span<const std::string_view> names, std::string_view what,
              std::string_view name) {
  const auto found = std::find(names.begin(), names.end(), lower_case(name));
  if (found == names.end()) {
    throw OptionError(
        fmt::format("{}: expected one of {}, found \"{}\"", what, fmt::join(names, ", "), name));
  }
  return static_cast<Enum>(found - names.begin());
}

}  // namespace

std::string nearest_name(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kCompared = 64;  // keeps the quadratic distance cheap on any input
  const std::string typed = lower_case(word.substr(0, kCompared));
  std::string nearest;
  double least = 0;
  for (const std::string& candidate : candidates) {
    const std::string name = lower_case(std::string_view(candidate).substr(0, kCompared));
    // Relative to the length, so that "time" is nearer to "time_limit" than to "z".
    double distance = static_cast<double>(edit_distance(typed, name)) /
                      static_cast<double>(typed.size() + name.size() + 1);
    if (name.starts_with(typed)) distance /= 2;
    if (nearest.empty() || distance < least) {
      nearest = candidate;
      least = distance;
    }
  }
  return nearest;
}

std::string_view name_of(Heuristic heuristic) {
  return name_in(config::kHeuristicNames, heuristic);
}

std::string_view name_of(Method method) {
  return name_in(config::kMethodNames, method);
}

std::string_view name_of(Schedule schedule) {
  return name_in(config::kScheduleNames, schedule);
}

std::string_view name_of(Search search) {
  return name_in(config::kSearchNames, search);
}

std::string_view name_of(Status status) {
  switch (status) {
    case Status::kOptimal:
      return "optimal";
    case Status::kFeasible:
      return "feasible";
    case Status::kInfeasible:
      return "infeasible";
    case Status::kUnknown:
      return "unknown";
  }
  return "invalid";
}

std::string_view name_of(SumStatus status) {
  constexpr std::string_view kNames[] = {"exact", "approximate", "infeasible", "unknown"};
  return name_in(kNames, status);
}

std::string_view name_of(StopReason reason) {
  switch (reason) {
    case StopReason::kCompleted:
      return "completed";
    case StopReason::kTimeLimit:
      return "time_limit";
    case StopReason::kInterrupted:
      return "interrupted";
    case StopReason::kIterationLimit:
      return "iteration_limit";
    case StopReason::kNodeLimit:
      return "node_limit";
    case StopReason::kMemoryLimit:
      return "memory_limit";
    case StopReason::kInternalError:
      return "internal_error";
    case StopReason::kGapLimit:
      return "gap_limit";
  }
  return "invalid";
}

std::string_view name_of(Phase phase) {
  switch (phase) {
    case Phase::kSimplify:
      return "simplify";
    case Phase::kOrder:
      return "order";
    case Phase::kTighten:
      return "tighten";
    case Phase::kEliminate:
      return "eliminate";
    case Phase::kLocalSearch:
      return "local_search";
    case Phase::kSearch:
      return "search";
    case Phase::kSample:
      return "sample";
  }
  return "invalid";
}

Heuristic parse_heuristic(std::string_view name) {
  return parse_in<Heuristic>(config::kHeuristicNames, "heuristic", name);
}

Method parse_method(std::string_view name) {
  return parse_in<Method>(config::kMethodNames, "method", name);
}

Search parse_search(std::string_view name) {
  return parse_in<Search>(config::kSearchNames, "search", name);
}

Schedule parse_schedule(std::string_view name) {
  return parse_in<Schedule>(config::kScheduleNames, "schedule", name);
}

}  // namespace costshift
