#pragma once

#include <utility>

#include "graph/table_store.h"

namespace costshift {

/// Tables that are stored entry by entry, and shifted in place.
class TableSet final : public TableStore {
 public:
  /// A copy of the problem's tables.
  explicit TableSet(const Problem& problem);
  /// The same, which takes the scopes and frees the rest on all threads.
  explicit TableSet(Problem&& problem);
  /// Tables over `scopes`, not yet filled, with the domains, constant and quantum of `like`.
  TableSet(const TableSet& like, std::vector<Scope> scopes) : TableStore(like, std::move(scopes)) {}

  std::span<double> scores(int table) { return stored(table); }
  std::span<const double> scores(int table) const { return stored(table); }

  std::size_t size(int table) const override { return stored(table).size(); }
  std::span<const double> read(int table, std::vector<double>&) const override {
    return stored(table);
  }
  double score(const Assignment& assignment) const override;

  /// Into the problem that it was made from.
  void copy_to(Problem& problem) const;
};

}  // namespace costshift
