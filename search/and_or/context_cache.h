#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "platform/stop.h"
#include "tables/buffer.h"

namespace costshift {

/// The least error of a subproblem, or a lower bound on it if the search was cut off.
struct Outcome {
  double error = 0;
  bool exact = false;

  bool says_more_than(const Outcome& other) const {
    return !other.exact && (exact || error > other.error);
  }
};

/// A variable and the values of its context, in full: different subproblems never share a key.
/// The variable's part is never zero, which marks an empty slot.
struct ContextKey {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  /// Contexts that differ only in their last variables are met close together, so their hashes
  /// differ only in these bits.
  static constexpr std::uint64_t kNeighbours = 7;

  std::uint64_t hash() const {
    const std::uint64_t mixed =
        ((low & ~kNeighbours) + high * 0xd6e8feb86659fd93) * 0x9e3779b97f4a7c15;
    return (mixed ^ (mixed >> 32)) * 0xbf58476d1ce4e5b9 ^ (low & kNeighbours);
  }
};

struct CacheEntry {
  ContextKey key;
  Outcome outcome;
  /// The nodes that the outcome took.
  std::uint64_t work = 0;
};

/// Outcomes by context, in a fixed amount of memory. Any thread may find and store at any time.
///
/// A key maps to a set of four slots, and replaces the one that took least work. A directory holds
/// a tag for each slot. It is small enough to stay in the processor's cache, so only a likely hit
/// waits for memory. Tags are hints, which racing threads may spoil. Each slot has a sequence lock;
/// whoever meets a slot in mid-change moves on, since a miss is always safe.
class ContextCache {
 public:
  static constexpr std::size_t kWays = 4;
  /// With its tag.
  static constexpr std::size_t kSlotBytes = 34;
  enum class Stored { kUpdated, kAdded, kEvicted };

  /// Too few bytes for a set give a cache that is off.
  explicit ContextCache(std::size_t bytes = 0);

  bool is_on() const { return set_count_ > 0; }
  std::size_t slots() const { return set_count_ * kWays; }
  std::size_t bytes() const { return slots() * kSlotBytes; }

  void prefetch(std::uint64_t hash) const { __builtin_prefetch(&directory_[set_of(hash)]); }

  std::optional<Outcome> find(ContextKey key) const { return find(key, key.hash()); }
  std::optional<Outcome> find(ContextKey key, std::uint64_t hash) const {
    const std::size_t set = set_of(hash);
    for (std::uint64_t ways = matches(tags(set), hash); ways != 0; ways &= ways - 1) {
      const std::optional<CacheEntry> entry = slots_[set * kWays + first_way(ways)].read();
      if (entry && entry->key.low == key.low && entry->key.high == key.high) return entry->outcome;
    }
    return std::nullopt;
  }

  /// Fetches the slot that a store is likely to replace.
  void prefetch_victim(std::uint64_t hash) const {
    const std::size_t set = set_of(hash);
    __builtin_prefetch(&slots_[set * kWays + cheapest_way(tags(set))], 1);
  }

  Stored store(const CacheEntry& entry);

  /// Stores all that another cache holds, on all threads. Nobody may be storing in either.
  void take_over(const ContextCache& other, const Stop& stop);

  /// Up to `count` of the entries that took most work, and none that took under `least_work`.
  std::vector<CacheEntry> dearest(std::size_t count, std::uint64_t least_work) const;

 private:
  // A tag holds 11 bits of the hash, and below them the slot's worth: the bit width of its work.
  static constexpr int kTagBits = 16;
  static constexpr std::uint64_t kWorthMask = 0x1f;
  static constexpr std::uint64_t kHashMask = 0xffe0;
  static constexpr std::uint64_t kEachWay = 0x0001'0001'0001'0001;

  struct Slot {
    // From the lowest bit of the header; the rest is a version.
    static constexpr std::uint64_t kLocked = 1, kExact = 2, kFirstVersion = 4;

    std::optional<CacheEntry> read() const {
      const std::uint64_t before = header.load(std::memory_order_acquire);
      const CacheEntry entry{
          {low.load(std::memory_order_acquire), high.load(std::memory_order_acquire)},
          {std::bit_cast<double>(error.load(std::memory_order_acquire)), (before & kExact) != 0}};
      if ((before & kLocked) != 0 || header.load(std::memory_order_acquire) != before) return {};
      return entry;
    }
    std::atomic<std::uint64_t> header, low, high, error;
  };

  std::size_t set_of(std::uint64_t hash) const {
    return ((hash >> 32) * set_count_ >> 32) ^ (hash & neighbours_);
  }
  std::uint64_t tags(std::size_t set) const {
    return directory_[set].load(std::memory_order_relaxed);
  }
  static std::uint64_t tag_of(std::uint64_t hash) {
    return (hash >> kTagBits ^ hash << 5) & kHashMask;
  }
  /// A bit in each tag that fits the hash, and rarely in one above it.
  static std::uint64_t matches(std::uint64_t tags, std::uint64_t hash) {
    const std::uint64_t differences = (tags & kHashMask * kEachWay) ^ tag_of(hash) * kEachWay;
    return (differences - kEachWay) & ~differences & kEachWay << (kTagBits - 1);
  }
  static std::size_t first_way(std::uint64_t ways) { return std::countr_zero(ways) / kTagBits; }
  static std::uint64_t worth(std::uint64_t tags, std::size_t way) {
    return tags >> (way * kTagBits) & kWorthMask;
  }
  static std::size_t cheapest_way(std::uint64_t tags) {
    std::uint64_t least = worth(tags, 0) * kWays;
    for (std::size_t way = 1; way < kWays; ++way) {
      least = std::min(least, worth(tags, way) * kWays + way);
    }
    return least % kWays;
  }
  /// Null if the slot is in mid-change, or worth less than `least_worth`.
  std::optional<CacheEntry> entry_at(std::size_t slot, std::uint64_t least_worth) const;

  /// Neighbours get sets whose tags share a line, unless the cache is too small for that.
  std::uint64_t neighbours_;
  std::size_t set_count_;
  Buffer directory_storage_, slot_storage_;
  std::atomic<std::uint64_t>* directory_;
  Slot* slots_;
};

}  // namespace costshift
