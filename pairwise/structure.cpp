#include "pairwise/structure.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/problem.h"
#include "pairwise/pair_costs.h"

namespace costshift {

PairStructure::PairStructure(const Model& model, const PairwiseTuning& tuning) {
  if (model.variable_count() < tuning.pairwise_fewest_variables) return;
  const std::vector<int>& domains = model.domain_sizes();
  const std::span<const Model::StoredTable> tables = model.stored_tables();
  // For each table, the values of the first variable of some edge that has it.
  std::vector<int> rows(tables.size());
  std::vector<int> edges_with(tables.size());
  double own_values = 0;
  double edges = 0;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::span<const int> scope = model.scope(factor);
    if (scope.size() > 2) return;
    for (const int variable : scope) own_values += domains[variable];
    if (scope.size() < 2) continue;
    rows[model.stored_table_index(factor)] = domains[scope[0]];
    ++edges;
    ++edges_with[model.stored_table_index(factor)];
  }
  // A huge domain in no table costs the other subsolvers nothing.
  if (std::accumulate(domains.begin(), domains.end(), 0.0) > 2 * own_values) return;

  is_binary = std::ranges::max(domains) <= 2;
  PairRecogniser recogniser;
  may_be_forest = edges < model.variable_count();
  is_energy = true;
  double unstructured = 0;
  for (std::size_t index = 0; index < tables.size() && suits_any(); ++index) {
    if (edges_with[index] == 0) continue;
    const Model::StoredTable& table = tables[index];
    const int size = static_cast<int>(table.potential.size());
    const PairCosts pair = recogniser.costs_of(table, rows[index], size / rows[index]);
    const bool is_cheap = pair.shape != PairShape::kDense || !table.is_plain() ||
                          table.factors >= tuning.pairwise_sharers;
    if (!(size == 4 && is_binary ? pair.is_submodular() : is_cheap))
      unstructured += edges_with[index];
    may_be_forest = may_be_forest && (is_cheap || size <= tuning.pairwise_forest_entries);
    is_energy = is_energy && pair.range < INFINITY &&
                edges - unstructured >= tuning.pairwise_structured * edges;
  }
}

}  // namespace costshift
