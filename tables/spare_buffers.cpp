#include "tables/spare_buffers.h"

#include <iterator>
#include <utility>

namespace costshift {
namespace {

/// Smaller buffers go back to the allocator, which reuses their memory.
constexpr std::size_t kSmallestSpare = 1 << 14;

}  // namespace

Buffer SpareBuffers::take(std::size_t entries) {
  if (!has_spares_) return Buffer(entries);
  const std::lock_guard lock(mutex_);
  auto same = by_size_.extract(entries);
  Buffer buffer = same ? std::move(same.mapped()) : Buffer(entries);
  if (!same) pay_for(buffer);
  has_spares_ = !by_size_.empty();
  if (!has_spares_) owed_ = 0;
  return buffer;
}

/// The spares lose as much as the buffer takes. Pages move last first, which keeps runs whole.
void SpareBuffers::pay_for(Buffer& fresh) {
  constexpr std::size_t kPage = Buffer::kPageEntries;
  owed_ += std::ssize(fresh);
  for (std::size_t pages_wanted = fresh.size() / kPage; !by_size_.empty();) {
    const bool moves = pages_wanted > 0 && by_size_.rbegin()->first >= kPage;
    if (!moves && owed_ <= 0) return;
    auto spare = by_size_.extract(moves ? std::prev(by_size_.end()) : by_size_.begin());
    owed_ -= std::ssize(spare.mapped());
    if (spare.key() < kPage) continue;
    spare.mapped().give_up_page(moves ? fresh.data() + --pages_wanted * kPage : nullptr);
    spare.key() = spare.mapped().size();
    owed_ += std::ssize(spare.mapped());
    if (spare.key() > 0) by_size_.insert(std::move(spare));
  }
}

void SpareBuffers::release(Buffer buffer) {
  const std::size_t entries = buffer.size();
  if (entries == 0 || (entries < kSmallestSpare && !has_spares_)) return;
  const std::lock_guard lock(mutex_);
  if (entries < kSmallestSpare) {
    owed_ -= std::ssize(buffer);
  } else {
    by_size_.emplace(entries, std::move(buffer));
    has_spares_ = true;
  }
}

}  // namespace costshift
