#include "pairwise/pair_graph.h"

#include <algorithm>
#include <numeric>

#include "platform/huge_pages.h"

namespace costshift {

PairGraph::PairGraph(const Model& model, const Evidence& evidence)
    : model_(model), evidence_(evidence), unaries_(model.variable_count(), {kNone, kNone}) {
  reserve_on_huge_pages(edges_, model.factor_count());  // untouched pages take no memory
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::span<const int> scope = model.scope(factor);
    const int table = model.stored_table_index(factor);
    if (scope.size() == 2) {
      edges_.push_back({scope[0], scope[1], table});
    } else if (scope.empty()) {
      constant_ += model.stored_table(factor)[0];
    } else if (const Unary first = unaries_[scope[0]]; first.table == kNone) {
      unaries_[scope[0]].table = table;
    } else {
      unaries_[scope[0]].next = static_cast<int>(unaries_.size());
      unaries_.push_back({table, first.next});
    }
  }
}

double PairGraph::bytes_for(const Model& model) {
  // With the assignments that a run holds, and the order of a forest.
  constexpr double kBytesPerVariable = 32;
  return 1.0 * sizeof(Edge) * model.factor_count() + kBytesPerVariable * model.variable_count();
}

void PairGraph::own_scores(int variable, double* scores) const {
  const int size = domain(variable);
  std::fill_n(scores, size, 0.0);
  for (int link = variable; link != kNone; link = unaries_[link].next) {
    if (unaries_[link].table == kNone) break;
    const WeightedPotential& table = model_.stored_tables()[unaries_[link].table];
    if (table.is_plain()) {
      std::transform(scores, scores + size, table.potential.data(), scores, std::plus());
    } else {
      for (int value = 0; value < size; ++value) scores[value] += table[value];
    }
  }
  if (const auto observed = evidence_.find(variable); observed != evidence_.end()) {
    std::fill_n(scores, observed->second, kImpossible);
    std::fill(scores + observed->second + 1, scores + size, kImpossible);
  }
}

Incidence::Incidence(const PairGraph& graph)
    : starts_(graph.variable_count() + 2), edges_(2 * graph.edges().size()) {
  for (const PairGraph::Edge& edge : graph.edges()) {
    ++starts_[edge.first + 2];
    ++starts_[edge.second + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int index = 0; index < graph.edges().size(); ++index) {
    edges_[starts_[graph.edges()[index].first + 1]++] = index;
    edges_[starts_[graph.edges()[index].second + 1]++] = index;
  }
}

}  // namespace costshift
