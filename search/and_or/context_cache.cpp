#include "search/and_or/context_cache.h"

#include <algorithm>
#include <span>

#include "platform/parallel.h"

namespace costshift {

ContextCache::ContextCache(std::size_t bytes)
    : line_count_(std::min<std::size_t>(bytes / sizeof(Line), UINT32_MAX)),
      storage_(Buffer::zeroed(line_count_ * sizeof(Line) / sizeof(double))),
      lines_(reinterpret_cast<Line*>(storage_.data())) {}

void ContextCache::take_over(const ContextCache& other, const Stop& stop) {
  constexpr std::size_t kGrain = 1 << 14;
  if (!is_on()) return;
  // Lines keep their order as the cache grows, so each thread writes, and first touches, one range.
  parallel_ranges(other.line_count_, kGrain, [&](std::size_t begin, std::size_t end) {
    for (const Line& old : std::span(other.lines_ + begin, end - begin)) {
      if (stop.requested()) return;
      for (const Slot& slot : old) {
        const std::uint64_t header = slot.header;
        if (header == 0) continue;
        store({slot.low, slot.high},
              {std::bit_cast<double>(slot.error.load()), (header & kExact) != 0},
              (std::uint64_t{1} << work_of(header)) / 2);
      }
    }
  });
}

bool ContextCache::store(ContextKey key, Outcome outcome, std::uint64_t work) {
  auto& [first, second] = line(key);
  const bool second_is_cheaper = work_of(second.header.load(std::memory_order_relaxed)) <
                                 work_of(first.header.load(std::memory_order_relaxed));
  Slot& slot = !first.holds(key) && (second_is_cheaper || second.holds(key)) ? second : first;

  std::uint64_t header = slot.header.load(std::memory_order_relaxed);
  if ((header & kLocked) != 0 ||
      !slot.header.compare_exchange_strong(header, header | kLocked, std::memory_order_acquire)) {
    return false;
  }
  std::uint64_t worth = std::bit_width(work);
  const bool is_update = slot.holds(key);
  if (is_update) {
    const Outcome old{std::bit_cast<double>(slot.error.load(std::memory_order_relaxed)),
                      (header & kExact) != 0};
    if (old.exact || (!outcome.exact && old.error > outcome.error)) outcome = old;
    worth = std::max(worth, work_of(header));
  }
  slot.low.store(key.low, std::memory_order_release);
  slot.high.store(key.high, std::memory_order_release);
  slot.error.store(std::bit_cast<std::uint64_t>(outcome.error), std::memory_order_release);
  const std::uint64_t version = (header >> kVersionShift) + 1;
  slot.header.store(version << kVersionShift | worth << kWorkShift | (outcome.exact ? kExact : 0),
                    std::memory_order_release);
  return !is_update && header != 0;
}

}  // namespace costshift
