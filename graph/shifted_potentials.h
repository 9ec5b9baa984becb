#pragma once

#include "graph/table_store.h"

namespace costshift {

/// A problem's potentials as they are, and apart from them a shift for each table, variable and
/// value. A table is its potential plus its shifts. Where many tables share a potential this takes
/// a fraction of the memory of a `TableSet`, but costs can only be shifted by single variables.
class ShiftedPotentials final : public TableStore {
 public:
  /// All shifts are zero. The problem must outlive this, unchanged.
  explicit ShiftedPotentials(const Problem& problem);

  /// The `bytes` that it would have.
  static double bytes_for(const Problem& problem);

  /// One for each value of the variable, which the table must hold.
  double* shifts(int table, int variable);

  std::size_t size(int table) const override { return problem_.tables[table].scores.size(); }
  std::span<const double> read(int table, std::vector<double>& scratch) const override;
  double score(const Assignment& assignment) const override;

 private:
  const Problem& problem_;
};

}  // namespace costshift
