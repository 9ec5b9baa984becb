#include "bench/driver/cross_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace costshift::bench {
namespace {

/// The gap that "optimal" may leave, and rounding in sums as large as `score`. Costs are whole
/// numbers and add exactly.
double tolerance(const Model& model, double score) {
  return 1e-6 + (model.cost_scale() ? 0 : 1e-11 * std::abs(score));
}

std::optional<std::string> fault_in(const Solution& solution, const Model& model,
                                    const Evidence& evidence) {
  const double score = model.score(solution.assignment);
  if (score == kImpossible || std::abs(score - solution.score) > tolerance(model, score)) {
    return fmt::format("reports {} for an assignment that scores {}", solution.score, score);
  }
  for (const auto& [variable, value] : evidence) {
    if (solution.assignment[variable] != value) return "contradicts the evidence";
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> CrossCheck::check(const Model& model, const Evidence& evidence,
                                             const Result& result, const std::string& run) {
  Claim found = {kImpossible, run};
  if (!result.solutions.empty()) {
    if (const auto fault = fault_in(result.solutions.front(), model, evidence)) {
      return fmt::format("({}) {}", run, *fault);
    }
    found.score = result.solutions.front().score;
  }
  return compare(model, result, found);
}

std::optional<std::string> CrossCheck::check_sum(const Model& model, const Result& result,
                                                 const std::string& run) {
  const bool has_sum = !result.solutions.empty() && result.value_is_exact == true;
  return compare(model, result, {has_sum ? result.solutions.front().score : kImpossible, run});
}

std::optional<std::string> CrossCheck::compare(const Model& model, const Result& result,
                                               const Claim& found) {
  Claim ceiling = {result.upper_bound.value_or(std::numeric_limits<double>::infinity()), found.run};
  if (result.status == Status::kOptimal && found.score != kImpossible)
    ceiling.score = std::min(ceiling.score, found.score);
  if (result.status == Status::kInfeasible) ceiling.score = kImpossible;

  if (found.score > best_found_.score) best_found_ = found;
  if (ceiling.score < lowest_ceiling_.score) lowest_ceiling_ = ceiling;
  for (const auto& [low, high] : {std::pair(found, lowest_ceiling_), {best_found_, ceiling}}) {
    if (low.score != kImpossible && low.score > high.score + tolerance(model, low.score)) {
      return fmt::format("({}) rules out scores above {}, but ({}) found {}", high.run, high.score,
                         low.run, low.score);
    }
  }
  return std::nullopt;
}

}  // namespace costshift::bench
