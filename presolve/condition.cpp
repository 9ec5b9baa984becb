#include "presolve/condition.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "presolve/restrict.h"

namespace costshift {
namespace {

constexpr double kLargestCostSum = 0x1p50;
constexpr double kTotalRounding = 1e-7;
// Shifting an entry such as -1e30 would wipe out the digits of its neighbours. Raising it to this
// far below its table's best keeps every bound valid.
constexpr double kDeepestLogarithm = -0x1p20;

ValueSet observed_values(const Model& model, const Evidence& evidence) {
  ValueSet values(model.domain_sizes());
  for (const auto& [variable, observed] : evidence) {
    if (variable < 0 || variable >= model.variable_count()) {
      throw InputError(fmt::format("the evidence names variable {}, but the model has {} variables",
                                   variable, model.variable_count()));
    }
    const int domain = model.domain_sizes()[variable];
    if (observed < 0 || observed >= domain) {
      throw InputError(fmt::format("the evidence gives variable {} the value {}, expected 0 to {}",
                                   variable, observed, domain - 1));
    }
    for (int value = 0; value < domain; ++value) {
      if (value != observed) values.remove(variable, value);
    }
  }
  return values;
}

void check_costs(const Model& model) {
  double sum = 0;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    double largest = 0;
    for (const double score : model.factor(factor).scores) {
      if (score != std::floor(score)) {
        throw InputError(fmt::format("factor {} has the score {}, but costs must be whole numbers",
                                     factor, score));
      }
      if (score != kImpossible) largest = std::max(largest, std::abs(score));
    }
    sum += largest;
  }
  if (sum > kLargestCostSum) {
    throw InputError(
        fmt::format("the costs can sum to {:.0f}; only sums up to 2^50 are exact", sum));
  }
}

/// Moves each table's maximum to the constant. Returns the sum of the tables' ranges.
double normalise(Problem& problem, double deepest, const Stop& stop) {
  long double constant = problem.constant;
  double ranges = 0;
  for (Table& table : problem.tables) {
    stop.throw_if_requested();
    const double peak = *std::max_element(table.scores.begin(), table.scores.end());
    constant += peak;
    double lowest = 0;
    for (double& score : table.scores) {
      if (score == kImpossible) continue;
      score = std::max(score - peak, deepest);
      lowest = std::min(lowest, score);
    }
    ranges -= lowest;
  }
  problem.constant = static_cast<double>(constant);
  return ranges;
}

double power_of_two_below(double number) {
  return std::ldexp(1.0, std::ilogb(number));
}

}  // namespace

Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop) {
  const bool has_costs = model.cost_scale().has_value();
  if (has_costs) check_costs(model);
  Reduced reduced = restrict_model(model, observed_values(model, evidence), stop);
  Problem& problem = reduced.problem;
  double magnitude = 1 + normalise(problem, has_costs ? kImpossible : kDeepestLogarithm, stop);
  if (has_costs && problem.constant != kImpossible) magnitude += std::abs(problem.constant);

  // As fine as leaves a double room for sums some 30 times the magnitude. On very large models the
  // cap on rounding wins, and only the largest sums round, as ordinary floating point does.
  const double coarsest = has_costs ? 1 : kTotalRounding / (problem.tables.size() + 1);
  problem.quantum = power_of_two_below(std::min(magnitude * 0x1p-47, coarsest));
  if (has_costs) return reduced;
  const double steps_per_unit = 1 / problem.quantum;
  for (Table& table : problem.tables) {
    stop.throw_if_requested();
    for (double& score : table.scores) score = std::ceil(score * steps_per_unit) * problem.quantum;
  }
  return reduced;
}

}  // namespace costshift
