#include "presolve/condition.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "graph/constraints/properties.h"
#include "graph/potential_cache.h"
#include "graph/precision.h"
#include "graph/score_range.h"
#include "platform/parallel.h"
#include "presolve/restrict.h"
#include "presolve/trees.h"

namespace costshift {
namespace {

constexpr std::size_t kTablesPerTask = 256;
constexpr double kLargestCostSum = 0x1p50;

struct Span {
  double peak = 0;
  /// From the best entry to the worst that is possible.
  double range = 0;
};

std::vector<Span> spans_of(const Problem& problem, const Stop& stop) {
  std::vector<Span> spans;
  parallel_reserve(spans, problem.tables.size());
  spans.resize(problem.tables.size());
  const auto measure = [&](int table) {
    stop.throw_if_requested();
    const ScoreRange range(problem.tables[table].scores);
    spans[table] = {range.peak, range.peak == kImpossible ? 0 : range.peak - range.lowest};
  };
  parallel_for(static_cast<int>(spans.size()), measure, kTablesPerTask);
  return spans;
}

/// Tables that shared a potential still do, and one that does not change keeps the model's.
void normalise(Problem& problem, const Stop& stop) {
  PotentialCache<std::monostate> cache;
  parallel_ranges(problem.tables.size(), kTablesPerTask, [&](std::size_t begin, std::size_t end) {
    const double quantum = problem.quantum;
    for (std::size_t table = begin; table < end; ++table) {
      stop.throw_if_requested();
      Potential& scores = problem.tables[table].scores;
      scores = cache.get(scores, {}, [&] {
        const double peak = std::ranges::max(scores);
        const auto stays = [&](double score) { return normalised(score, peak, quantum) == score; };
        if (peak == kImpossible || std::ranges::all_of(scores, stays)) return scores;
        Potential changed = std::move(scores);
        for (double& score : changed.edit()) score = normalised(score, peak, quantum);
        return changed;
      });
    }
  });
}

double power_of_two_below(double number) {
  return std::ldexp(1.0, std::ilogb(number));
}

}  // namespace

void check_costs(const Model& model) {
  const std::span<const Model::StoredTable> tables = model.stored_tables();
  const double* checked = nullptr;  // a potential of whole numbers
  for (int index = 0; index < tables.size(); ++index) {
    const Model::StoredTable& table = tables[index];
    if (table.is_rounded || (table.potential.data() == checked && is_whole(table.weight))) continue;
    for (const double entry : table.potential) {
      if (is_whole(table.weighted(entry))) continue;
      int factor = 0;
      while (model.stored_table_index(factor) != index) ++factor;
      throw InputError(fmt::format("factor {} has the score {}, but costs must be whole numbers",
                                   factor, table.weighted(entry)));
    }
    if (table.is_plain() || std::ranges::all_of(table.potential, is_whole)) {
      checked = table.potential.data();
    }
  }
  double sum = 0;
  for_each_range(model,
                 [&](const ScoreRange& range, int factors) { sum += factors * range.largest(); });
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
    for (const int variable : model.scope(factor)) {
      domains[variable] = model.domain_sizes()[variable];
    }
  }
  for (const Constraint& constraint : model.constraints()) {
    for (const int variable : variables_of(constraint)) {
      domains[variable] = model.domain_sizes()[variable];
    }
  }
  return domains;
}

Reduced condition(const Model& model, const Evidence& evidence, const Stop& stop,
                  const Conditioning& how) {
  const bool has_costs = model.cost_scale().has_value();
  if (has_costs) check_costs(model);
  check_evidence(model, evidence);
  Reduced reduced = restrict_model(model, evidence, useful_domains(model, how.solutions), stop);
  Problem& problem = reduced.problem;
  long double constant = problem.constant;
  double ranges = 0;
  for (const Span& span : spans_of(problem, stop)) {
    constant += span.peak;
    ranges += span.range;
  }
  problem.constant = static_cast<double>(constant);
  double magnitude = 1 + ranges;
  if (has_costs && problem.constant != kImpossible) magnitude += std::abs(problem.constant);

  // As fine as leaves a double room for sums some 30 times the magnitude. On very large models the
  // cap on rounding wins, and only the largest sums round, as ordinary floating point does.
  const double coarsest = has_costs ? 1 : kTotalRounding / (problem.tables.size() + 1);
  problem.quantum = power_of_two_below(std::min(magnitude * 0x1p-47, coarsest));
  if (how.eliminates_trees && problem.constant != kImpossible) {
    reduced.advance(eliminate_trees(std::exchange(problem, {}), stop));
  }
  if (how.before_copying) how.before_copying(problem);
  normalise(problem, stop);
  return reduced;
}

}  // namespace costshift
