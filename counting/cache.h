#pragma once

#include <array>
#include <mutex>
#include <optional>

#include "counting/count.h"

namespace costshift::counting {

/// Names a component: the exclusive or of 128 random bits for each of its variables and clauses.
/// Two components share a key with a chance of 2^-128.
struct Key {
  std::uint64_t low = 0, high = 0;

  Key& operator^=(const Key& other) {
    low ^= other.low;
    high ^= other.high;
    return *this;
  }
  bool operator==(const Key&) const = default;
};

/// The sums of components, for any threads. It grows up to its bytes, and then forgets first those
/// that have few variables.
class ComponentCache {
 public:
  explicit ComponentCache(double bytes);

  std::optional<Counted> find(const Key& key);
  void insert(const Key& key, const Counted& counted, std::uint32_t variables);
  std::uint64_t evictions() const;

 private:
  static constexpr std::size_t kShards = 64, kWays = 4;
  struct Entry {
    Key key;
    Count count;
    std::uint32_t node = 0;
    /// Zero if the entry is empty. It falls whenever a neighbour is evicted, so that none stays
    /// for ever.
    std::uint32_t worth = 0;
  };
  struct alignas(64) Shard {
    std::mutex mutex;
    std::vector<Entry> entries = std::vector<Entry>(kWays);
    std::size_t used = 0;
    std::uint64_t evictions = 0;

    std::span<Entry> bucket(const Key& key);
    void insert(const Entry& entry);
  };

  const double most_entries_;  // of a shard
  std::array<Shard, kShards> shards_;
};

}  // namespace costshift::counting
