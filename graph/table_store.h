#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "graph/holders.h"
#include "graph/problem.h"
#include "tables/buffer.h"

namespace costshift {

/// Tables between which costs can be shifted, with all that changes in one block of memory. That
/// lets sweeps stream and the search use huge pages. Like a `Problem`, it scores an assignment as
/// `constant()` plus the sum of its tables.
class TableStore {
 public:
  virtual ~TableStore() = default;

  int count() const { return static_cast<int>(scopes_.size()); }
  const std::vector<int>& domains() const { return domains_; }
  const std::vector<Scope>& scopes() const { return scopes_; }
  const Scope& scope(int table) const { return scopes_[table]; }
  /// Listed at the first call, which any thread may make.
  const Holders& holders() const;

  double constant() const { return constant_; }
  void add_constant(double amount) { constant_ += amount; }
  double quantum() const { return quantum_; }

  /// The entries of one table.
  virtual std::size_t size(int table) const = 0;
  /// The table as it now is. It is put together in `scratch` if it is not stored so.
  virtual std::span<const double> read(int table, std::vector<double>& scratch) const = 0;
  virtual double score(const Assignment& assignment) const = 0;

  /// What is stored for a table, which changes linearly with its entries.
  std::span<double> stored(int table) {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }
  std::span<const double> stored(int table) const {
    return {storage_.data() + ranges_[table].start, ranges_[table].size};
  }
  /// Where that starts among all the `entries` that are stored.
  std::size_t start(int table) const { return ranges_[table].start; }
  std::size_t entries() const { return storage_.size(); }
  std::size_t bytes() const { return entries() * sizeof(double) + count() * kBytesPerTable; }
  /// Before the tables are filled; see `Buffer::fetch_pages`.
  void fetch_pages(const Stop& stop) { storage_.fetch_pages(stop); }

  /// Runs of tables that are each worth a task. They do not depend on the threads, so neither does
  /// a sum that is taken group by group.
  int group_count() const { return static_cast<int>(group_starts_.size()) - 1; }
  /// Calls body(group, first table, end table) for each, on all threads.
  void for_groups(const std::function<void(int, int, int)>& body) const;

  /// Roughly the bookkeeping of one table.
  static constexpr std::size_t kBytesPerTable = 128;

 protected:
  using SizeOf = std::function<std::size_t(int table)>;
  enum class Scopes { kCopied, kSetLater };

  /// With the problem's scopes. `stored_size` tells how much to store for each, not yet filled.
  TableStore(const Problem& problem, const SizeOf& stored_size, Scopes scopes = Scopes::kCopied);
  /// Room for whole tables over `scopes`, with the domains, constant and quantum of `like`.
  TableStore(const TableStore& like, std::vector<Scope> scopes);
  TableStore(TableStore&&) noexcept = default;
  TableStore& operator=(TableStore&&) noexcept = default;

  void set_scope(int table, Scope scope) { scopes_[table] = std::move(scope); }

 private:
  struct Range {
    std::size_t start, size;
  };

  struct LazyHolders {
    std::mutex mutex;
    std::optional<Holders> listed;
  };

  void allocate(const SizeOf& stored_size);

  std::vector<int> domains_;
  std::vector<Scope> scopes_;
  std::vector<Range> ranges_;
  std::vector<int> group_starts_;
  std::unique_ptr<LazyHolders> holders_ = std::make_unique<LazyHolders>();
  Buffer storage_;
  double constant_;
  double quantum_;
};

}  // namespace costshift
