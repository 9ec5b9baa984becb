#include "search/and_or/context_cache.h"

#include "platform/parallel.h"

namespace costshift {

ContextCache::ContextCache(std::size_t bytes)
    : neighbours_(bytes / (kWays * kSlotBytes) > ContextKey::kNeighbours ? ContextKey::kNeighbours
                                                                         : 0),
      set_count_(std::min<std::size_t>(bytes / (kWays * kSlotBytes), UINT32_MAX) & ~neighbours_),
      directory_storage_(Buffer::zeroed(set_count_)),
      slot_storage_(Buffer::zeroed(slots() * sizeof(Slot) / sizeof(double))),
      directory_(reinterpret_cast<std::atomic<std::uint64_t>*>(directory_storage_.data())),
      slots_(reinterpret_cast<Slot*>(slot_storage_.data())) {}

ContextCache::Stored ContextCache::store(const CacheEntry& entry) {
  const auto [key, offered, work] = entry;
  const std::uint64_t hash = key.hash();
  const std::size_t set = set_of(hash);
  const std::uint64_t old_tags = tags(set);
  const std::uint64_t ways = matches(old_tags, hash);
  const std::size_t way = ways != 0 ? first_way(ways) : cheapest_way(old_tags);

  Slot& slot = slots_[set * kWays + way];
  const std::uint64_t header = slot.header.fetch_or(Slot::kLocked, std::memory_order_acquire);
  if ((header & Slot::kLocked) != 0) return Stored::kUpdated;

  Outcome outcome = offered;
  std::uint64_t new_worth = std::clamp<std::uint64_t>(std::bit_width(work), 1, kWorthMask);
  const bool is_update = slot.low.load(std::memory_order_relaxed) == key.low &&
                         slot.high.load(std::memory_order_relaxed) == key.high;
  if (is_update) {
    const Outcome old{std::bit_cast<double>(slot.error.load(std::memory_order_relaxed)),
                      (header & Slot::kExact) != 0};
    if (!offered.says_more_than(old)) outcome = old;
    new_worth = std::max(new_worth, worth(old_tags, way));
  }
  slot.low.store(key.low, std::memory_order_release);
  slot.high.store(key.high, std::memory_order_release);
  slot.error.store(std::bit_cast<std::uint64_t>(outcome.error), std::memory_order_release);
  slot.header.store(
      (header & ~Slot::kExact) + Slot::kFirstVersion + (outcome.exact ? Slot::kExact : 0),
      std::memory_order_release);

  const std::size_t shift = way * kTagBits;
  directory_[set].store(
      (old_tags & ~((kHashMask | kWorthMask) << shift)) | (tag_of(hash) | new_worth) << shift,
      std::memory_order_relaxed);
  if (is_update) return Stored::kUpdated;
  return header == 0 ? Stored::kAdded : Stored::kEvicted;
}

std::optional<CacheEntry> ContextCache::entry_at(std::size_t slot,
                                                 std::uint64_t least_worth) const {
  const std::uint64_t own_worth = worth(tags(slot / kWays), slot % kWays);
  if (own_worth < least_worth) return std::nullopt;
  std::optional<CacheEntry> entry = slots_[slot].read();
  if (entry) entry->work = (std::uint64_t{1} << own_worth) / 2;
  return entry;
}

void ContextCache::take_over(const ContextCache& other, const Stop& stop) {
  constexpr std::size_t kGrain = 1 << 11;
  if (!is_on()) return;
  if (other.is_on()) {
    directory_storage_.fetch_pages(stop);
    slot_storage_.fetch_pages(stop);
  }
  // Sets keep their order as the cache grows, so each thread writes one range.
  parallel_ranges(other.slots(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t slot = begin; slot < end; ++slot) {
      if (slot % kGrain == 0 && stop.requested()) return;
      if (const std::optional<CacheEntry> entry = other.entry_at(slot, 1)) store(*entry);
    }
  });
}

std::vector<CacheEntry> ContextCache::dearest(std::size_t count, std::uint64_t least_work) const {
  // A sample of the slots tells which worth is enough, since they lie in random order.
  constexpr std::size_t kSample = 1 << 20;
  const std::size_t sample = std::min(slots(), kSample);
  std::array<double, kWorthMask + 1> by_worth{};
  for (std::size_t slot = 0; slot < sample; ++slot) {
    by_worth[worth(tags(slot / kWays), slot % kWays)] += 1.0 * slots() / sample;
  }
  const std::uint64_t lowest = std::max<std::uint64_t>(1, std::bit_width(least_work));
  std::uint64_t least_worth = kWorthMask;
  for (double total = by_worth[least_worth]; least_worth > lowest; --least_worth) {
    if ((total += by_worth[least_worth - 1]) > count) break;
  }

  std::vector<CacheEntry> entries;
  for (std::size_t slot = 0; slot < slots() && entries.size() < count; ++slot) {
    if (const std::optional<CacheEntry> entry = entry_at(slot, least_worth)) {
      entries.push_back(*entry);
    }
  }
  return entries;
}

}  // namespace costshift
