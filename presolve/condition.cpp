#include "presolve/condition.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "graph/precision.h"
#include "platform/parallel.h"
#include "presolve/restrict.h"

namespace costshift {
namespace {

constexpr std::size_t kTablesPerTask = 256;
constexpr double kLargestCostSum = 0x1p50;

/// Moves each table's maximum to the constant. Returns the sum of the distances from each table's
/// best entry to its worst.
double normalise(Problem& problem, const Stop& stop) {
  struct Span {
    double peak = 0, lowest = 0;
  };
  std::vector<Span> spans(problem.tables.size());
  const auto normalise_table = [&](int table) {
    stop.throw_if_requested();
    Span span{std::ranges::max(problem.tables[table].scores)};
    for (double& score : problem.tables[table].scores) {
      if (score == kImpossible) continue;
      score -= span.peak;
      span.lowest = std::min(span.lowest, score);
    }
    spans[table] = span;
  };
  parallel_for(static_cast<int>(spans.size()), normalise_table, kTablesPerTask);

  long double constant = problem.constant;
  double ranges = 0;
  for (const Span& span : spans) {
    constant += span.peak;
    ranges -= span.lowest;
  }
  problem.constant = static_cast<double>(constant);
  return ranges;
}

double power_of_two_below(double number) {
  return std::ldexp(1.0, std::ilogb(number));
}

}  // namespace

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

void check_evidence(const Model& model, const Evidence& evidence) {
  for (const auto& [variable, observed] : evidence) {
    if (variable < 0 || variable >= model.visible_variable_count()) {
      throw InputError(fmt::format("the evidence names variable {}, but the model has {} variables",
                                   variable, model.visible_variable_count()));
    }
    const int domain = model.domain_sizes()[variable];
    if (observed < 0 || observed >= domain) {
      throw InputError(fmt::format("the evidence gives variable {} the value {}, expected 0 to {}",
                                   variable, observed, domain - 1));
    }
  }
}

std::vector<int> useful_domains(const Model& model, int solutions) {
  std::vector<int> domains = model.domain_sizes();
  for (int& domain : domains) domain = std::min(domain, std::max(solutions, 2));
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    for (const int variable : model.factor(factor).scope) {
      domains[variable] = model.domain_sizes()[variable];
    }
  }
  return domains;
}

Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop, int solutions) {
  const bool has_costs = model.cost_scale().has_value();
  if (has_costs) check_costs(model);
  check_evidence(model, evidence);
  Reduced reduced = restrict_model(model, evidence, useful_domains(model, solutions), stop);
  Problem& problem = reduced.problem;
  double magnitude = 1 + normalise(problem, stop);
  if (has_costs && problem.constant != kImpossible) magnitude += std::abs(problem.constant);

  // As fine as leaves a double room for sums some 30 times the magnitude. On very large models the
  // cap on rounding wins, and only the largest sums round, as ordinary floating point does.
  const double coarsest = has_costs ? 1 : kTotalRounding / (problem.tables.size() + 1);
  problem.quantum = power_of_two_below(std::min(magnitude * 0x1p-47, coarsest));
  if (has_costs) return reduced;
  const double steps_per_unit = 1 / problem.quantum;
  const auto round_up = [&](int table) {
    stop.throw_if_requested();
    for (double& score : problem.tables[table].scores)
      score = std::ceil(score * steps_per_unit) * problem.quantum;
  };
  parallel_for(static_cast<int>(problem.tables.size()), round_up, kTablesPerTask);
  return reduced;
}

}  // namespace costshift
