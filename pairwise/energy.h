#pragma once

#include <cstddef>
#include <map>
#include <span>
#include <vector>

#include "pairwise/pair_costs.h"
#include "pairwise/pair_graph.h"
#include "platform/memory_ledger.h"
#include "tables/buffer.h"

namespace costshift {

/// A sum of the costs of an `Energy`, which no double could hold exactly.
__extension__ using Total = __int128;

inline Total to_total(double cost) {
  return static_cast<std::int64_t>(cost);
}

/// A pairwise model as costs to minimise. They are whole numbers in a fine unit, so that every
/// shift and every flow is exact. No cost is rounded up, so a bound on the energy holds for the
/// model.
class Energy {
 public:
  /// The costs of a variable's own table stop at this, which stands for an impossible value too.
  /// Its edges together can cost at most half as much, so no best assignment takes such a value.
  static constexpr double kNarrowCeiling = 0x1p29;
  static constexpr double kWideCeiling = 0x1p50;

  /// No table of two variables may have an impossible entry. Throws MemoryLimitError.
  Energy(const PairGraph& graph, MemoryLedger& memory, const Stop& stop);

  const PairGraph& graph() const { return graph_; }
  int variable_count() const { return graph_.variable_count(); }
  std::span<const double> unary(int variable) const {
    return {unary_.data() + starts_[variable], unary_.data() + starts_[variable + 1]};
  }
  /// Edges that have the same costs have the same index.
  int pair_index(const PairGraph::Edge& edge) const {
    const int index = pair_of_table_[edge.table];
    return pairs_[index].rows == graph_.domain(edge.first) ? index : reshaped(edge);
  }
  std::span<const PairCosts> pairs() const { return pairs_; }
  const PairCosts& pair(const PairGraph::Edge& edge) const { return pairs_[pair_index(edge)]; }
  /// Of the edge, where `variable` takes `value` and the other end takes `other`.
  double cost(const PairGraph::Edge& edge, int variable, int value, int other) const {
    return edge.first == variable ? pair(edge)(value, other) : pair(edge)(other, value);
  }

  /// Whether some variable has no possible value. The costs then mean nothing.
  bool is_infeasible() const { return constant_ == kImpossible; }
  /// Whether shifts fit in 32 bits.
  bool is_narrow() const { return ceiling_ == kNarrowCeiling; }
  /// The score of one unit.
  double quantum() const { return quantum_; }
  double ceiling() const { return ceiling_; }

  Total of(const Assignment& assignment) const;
  /// The least difference between two energies that counts. For a model of costs, all are
  /// multiples of it. That takes a pass over the tables.
  double least_step() const;
  /// No assignment of the model scores more, if none has less energy. `step` is as above, or 1.
  double score_bound(Total energy, double step) const;

 private:
  int reshaped(const PairGraph::Edge& edge) const;
  void choose_unit();
  void convert_unaries(const Stop& stop);

  const PairGraph& graph_;
  MemoryLedger::Loan loan_;
  /// The score is `constant_` less `quantum_` times the energy.
  long double constant_;
  double quantum_ = 1;
  double ceiling_ = kWideCeiling;
  std::vector<std::size_t> starts_;
  Buffer unary_;
  std::vector<PairCosts> pairs_;
  std::vector<double> pair_entries_;
  std::vector<int> pair_of_table_;
  /// Equal entries may serve tables of several shapes. These are by table and rows.
  std::map<std::pair<int, int>, int> reshaped_;
};

}  // namespace costshift
