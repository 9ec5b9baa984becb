#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "graph/holders.h"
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
  Holders holders() const { return {static_cast<int>(domains_.size()), scopes_}; }
  std::span<double> scores(int table) {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }
  std::span<const double> scores(int table) const {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }

  double constant() const { return constant_; }
  void add_constant(double amount) { constant_ += amount; }
  double quantum() const { return quantum_; }

  /// Before the tables are filled; see `Buffer::fetch_pages`.
  void fetch_pages(const Stop& stop) { storage_.fetch_pages(stop); }

  /// Runs of tables that are each worth a task. They do not depend on the threads, so neither does
  /// a sum that is taken group by group.
  int group_count() const { return static_cast<int>(group_starts_.size()) - 1; }
  /// Calls body(group, first table, end table) for each, on all threads.
  void for_groups(const std::function<void(int, int, int)>& body) const;
  /// Where a table starts among the `entries`.
  std::size_t start(int table) const { return ranges_[table].start; }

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

  /// `size_of(table)` gives its entries.
  void allocate(const std::function<std::size_t(int)>& size_of);

  std::vector<int> domains_;
  std::vector<Scope> scopes_;
  std::vector<Range> ranges_;
  std::vector<int> group_starts_;
  Buffer storage_;
  double constant_;
  double quantum_;
};

}  // namespace costshift
