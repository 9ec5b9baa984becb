#include "graph/table_store.h"

#include <utility>

#include "platform/parallel.h"

namespace costshift {

TableStore::TableStore(const Problem& problem, const SizeOf& stored_size, Scopes scopes)
    : domains_(problem.domains), constant_(problem.constant), quantum_(problem.quantum) {
  parallel_reserve(scopes_, problem.tables.size());
  scopes_.resize(problem.tables.size());
  allocate(stored_size);
  if (scopes == Scopes::kSetLater) return;
  for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) scopes_[table] = problem.tables[table].scope;
  });
}

TableStore::TableStore(const TableStore& like, std::vector<Scope> scopes)
    : domains_(like.domains_),
      scopes_(std::move(scopes)),
      constant_(like.constant_),
      quantum_(like.quantum_) {
  allocate(
      [&](int table) { return static_cast<std::size_t>(entry_count(scopes_[table], domains_)); });
}

void TableStore::allocate(const SizeOf& stored_size) {
  constexpr std::size_t kLine = 64 / sizeof(double);
  constexpr std::size_t kGroupEntries = 1 << 13;
  constexpr std::size_t kCallEntries = 32;  // what a table costs beyond its entries
  std::size_t end = 0;
  std::size_t filled = kGroupEntries;
  parallel_reserve(ranges_, scopes_.size());
  for (int table = 0; table < count(); ++table) {
    const std::size_t size = stored_size(table);
    if (size >= 4 * kLine) end = (end + kLine - 1) / kLine * kLine;
    ranges_.push_back({end, size});
    end += size;
    if (filled >= kGroupEntries) {
      group_starts_.push_back(table);
      filled = 0;
    }
    filled += size + kCallEntries;
  }
  group_starts_.push_back(count());
  storage_ = Buffer(end);
}

const Holders& TableStore::holders() const {
  const std::lock_guard lock(holders_->mutex);
  if (!holders_->listed) holders_->listed.emplace(static_cast<int>(domains_.size()), scopes_);
  return *holders_->listed;
}

void TableStore::for_groups(const std::function<void(int, int, int)>& body) const {
  parallel_for(group_count(),
               [&](int group) { body(group, group_starts_[group], group_starts_[group + 1]); });
}

}  // namespace costshift
