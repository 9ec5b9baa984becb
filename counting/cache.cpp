#include "counting/cache.h"

#include <algorithm>
#include <utility>

namespace costshift::counting {

// The allocator may keep the tables that a shard has outgrown, which are as large again.
ComponentCache::ComponentCache(double bytes)
    : most_entries_(bytes / (2.0 * kShards * sizeof(Entry))) {}

std::span<ComponentCache::Entry> ComponentCache::Shard::bucket(const Key& key) {
  return std::span(entries).subspan(key.low & (entries.size() - kWays), kWays);
}

void ComponentCache::Shard::insert(const Entry& entry) {
  const std::span<Entry> ways = bucket(entry.key);
  Entry& least = *std::ranges::min_element(ways, {}, &Entry::worth);
  if (least.worth == 0) {
    ++used;
  } else {
    ++evictions;
    for (Entry& other : ways) other.worth -= other.worth / 8;
  }
  least = entry;
}

std::optional<Counted> ComponentCache::find(const Key& key) {
  Shard& shard = shards_[key.high % kShards];
  const std::lock_guard lock(shard.mutex);
  for (const Entry& entry : shard.bucket(key)) {
    if (entry.key == key) return Counted{entry.count, entry.node};
  }
  return std::nullopt;
}

void ComponentCache::insert(const Key& key, const Counted& counted, std::uint32_t variables) {
  Shard& shard = shards_[key.high % kShards];
  const std::lock_guard lock(shard.mutex);
  const std::size_t size = shard.entries.size();
  if (3 * shard.used > size && 2.0 * size <= most_entries_) {
    shard.used = 0;
    for (const Entry& entry : std::exchange(shard.entries, std::vector<Entry>(2 * size))) {
      if (entry.worth > 0) shard.insert(entry);
    }
  }
  shard.insert({key, counted.count, counted.node, variables});
}

std::uint64_t ComponentCache::evictions() const {
  std::uint64_t total = 0;
  for (const Shard& shard : shards_) total += shard.evictions;
  return total;
}

}  // namespace costshift::counting
