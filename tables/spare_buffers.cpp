#include "tables/spare_buffers.h"

#include <iterator>
#include <utility>

namespace costshift {
namespace {

/// The allocator reuses smaller ones as well itself.
constexpr std::size_t kSmallestSpare = 1 << 14;

}  // namespace

Buffer SpareBuffers::take(std::size_t entries) {
  if (entries < kSmallestSpare) return Buffer(entries);
  const std::lock_guard lock(mutex_);
  if (auto same = by_size_.extract(entries)) return std::move(same.mapped());

  // The spares lose as much as the buffer takes. Pages move last first, which keeps runs whole.
  Buffer buffer(entries);
  std::size_t pages_wanted = entries / Buffer::kPageEntries;
  for (std::size_t lost = 0; lost < entries && !by_size_.empty();) {
    auto spare = by_size_.extract(pages_wanted > 0 ? std::prev(by_size_.end()) : by_size_.begin());
    lost += spare.key();
    if (spare.key() < Buffer::kPageEntries) continue;
    spare.mapped().give_up_page(
        pages_wanted > 0 ? buffer.data() + --pages_wanted * Buffer::kPageEntries : nullptr);
    spare.key() = spare.mapped().size();
    lost -= spare.key();
    if (spare.key() > 0) by_size_.insert(std::move(spare));
  }
  return buffer;
}

void SpareBuffers::release(Buffer buffer) {
  const std::size_t entries = buffer.size();
  if (entries < kSmallestSpare) return;
  const std::lock_guard lock(mutex_);
  by_size_.emplace(entries, std::move(buffer));
}

}  // namespace costshift
