#pragma once

#include <array>
#include <map>
#include <mutex>
#include <utility>

#include "costshift/potential.h"

namespace costshift {

/// Remembers what was made of shared potentials, so that tables which shared one before some change
/// share its result too. `How` holds whatever else the result depends on. Any thread may call it.
template <typename How>
class PotentialCache {
 public:
  /// A potential with fewer owners may belong to one table, in a model and in its problems. It is
  /// not worth an entry, though a few tables that do share it then each get a copy.
  static constexpr std::size_t kFewestOwners = 4;

  /// The result of `make()`, unless that is known already. `make` may move from `source`.
  template <typename Make>
  Potential get(const Potential& source, const How& how, const Make& make) {
    if (source.owners() < kFewestOwners) return make();
    std::pair key(source.data(), how);
    std::unique_lock lock(mutex_);
    if (const auto found = entries_.find(key); found != entries_.end()) return found->second.result;
    lock.unlock();
    Entry entry;
    entry.sources.fill(source);
    entry.result = make();
    lock.lock();
    return entries_.try_emplace(std::move(key), std::move(entry)).first->second.result;
  }

 private:
  struct Entry {
    /// Held, so that no other potential gets its address, and its last table still looks it up.
    std::array<Potential, kFewestOwners - 1> sources;
    Potential result;
  };

  std::mutex mutex_;
  std::map<std::pair<const double*, How>, Entry> entries_;
};

}  // namespace costshift
