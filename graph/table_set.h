#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "tables/buffer.h"

namespace costshift {

/// Tables in one block of memory, which lets sweeps stream and the search use huge pages.
/// Like a `Problem`, it scores an assignment as `constant()` plus the sum of its tables.
class TableSet {
 public:
  /// A copy of the problem's tables.
  explicit TableSet(const Problem& problem);
  /// Tables over `scopes`, not yet filled, with the domains, constant and quantum of `like`.
  TableSet(const TableSet& like, std::vector<Scope> scopes);

  int count() const { return static_cast<int>(scopes_.size()); }
  const std::vector<int>& domains() const { return domains_; }
  const std::vector<Scope>& scopes() const { return scopes_; }
  const Scope& scope(int table) const { return scopes_[table]; }
  std::span<double> scores(int table) {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }
  std::span<const double> scores(int table) const {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }

  double constant() const { return constant_; }
  void add_constant(double amount) { constant_ += amount; }
  double quantum() const { return quantum_; }

  /// Into the problem that it was made from.
  void copy_to(Problem& problem) const;
  double score(const Assignment& assignment) const;
  std::size_t entries() const { return storage_.size(); }
  std::size_t bytes() const { return entries() * sizeof(double) + count() * kBytesPerTable; }

  /// Roughly the bookkeeping of one table.
  static constexpr std::size_t kBytesPerTable = 128;

 private:
  struct Range {
    std::size_t start, size;
  };

  void allocate();

  std::vector<int> domains_;
  std::vector<Scope> scopes_;
  std::vector<Range> ranges_;
  Buffer storage_;
  double constant_;
  double quantum_;
};

}  // namespace costshift
