#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "search/and_or/context_cache.h"

namespace costshift {

/// How far the search has come: the outcomes of the large subproblems that it has closed, which
/// leaves the rest open. A search that starts again with them walks straight to where it was.
/// Unlike the cache it forgets nothing, and it stays small, as a refuted subproblem replaces all
/// that lie inside it. Any thread may call any method.
class Journal {
 public:
  /// Each node from the root down with its value, and last the subproblem's own node.
  using Path = std::vector<std::uint32_t>;
  struct Record {
    Path path;
    Outcome outcome;
  };
  struct Recollection {
    std::optional<Outcome> outcome;
    bool has_records_below = false;
  };

  void add(const Record& record);
  Recollection recall(const Path& path) const;
  std::vector<Record> records() const;

 private:
  mutable std::mutex mutex_;
  std::map<Path, Outcome> outcomes_;
};

/// What a search has found out. It holds for any search under the same heuristic, at any time.
struct Knowledge {
  std::vector<CacheEntry> entries;
  std::vector<Journal::Record> records;

  bool empty() const { return entries.empty() && records.empty(); }
};

}  // namespace costshift
