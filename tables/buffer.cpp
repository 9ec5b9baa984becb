#include "tables/buffer.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <limits>
#include <new>

#include "platform/parallel.h"
#include "platform/task_record.h"

namespace costshift {
namespace {

constexpr std::align_val_t kCacheLine{64};
constexpr std::size_t kHugePage = Buffer::kPageEntries * sizeof(double);
constexpr std::size_t kMaxEntries = std::numeric_limits<std::ptrdiff_t>::max() / sizeof(double);

bool is_mapped(std::size_t entries) {
  return entries * sizeof(double) >= (std::size_t{1} << 20);
}

std::size_t round_up(std::size_t value, std::size_t unit) {
  return (value + unit - 1) / unit * unit;
}

/// Maps more than is needed and trims it, so that the rest starts at a huge page.
void* map_aligned(std::size_t bytes) {
  const std::size_t length = round_up(bytes, sysconf(_SC_PAGESIZE));
  void* mapped =
      mmap(nullptr, length + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const auto address = reinterpret_cast<std::uintptr_t>(mapped);
  const std::size_t lead = round_up(address, kHugePage) - address;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(start + length, kHugePage - lead);
#ifdef MADV_HUGEPAGE
  madvise(start, length, MADV_HUGEPAGE);  // only a hint; a partial huge page stays on small ones
#endif
  return start;
}

}  // namespace

Buffer::Buffer(std::size_t entries) : size_(entries) {
  if (entries == 0) return;
  if (entries > kMaxEntries) throw std::bad_alloc();
  const std::size_t bytes = entries * sizeof(double);
  data_ = static_cast<double*>(is_mapped(entries) ? map_aligned(bytes)
                                                  : ::operator new(bytes, kCacheLine));
}

Buffer Buffer::zeroed(std::size_t entries) {
  Buffer buffer(entries);
  if (!is_mapped(entries)) std::fill_n(buffer.data(), entries, 0.0);
  return buffer;
}

void Buffer::fetch_pages(const Stop& stop) {
  if (!is_mapped(size_) || concurrency() == 1) return;
  const std::size_t page = sysconf(_SC_PAGESIZE) / sizeof(double);
  const int pieces = static_cast<int>(round_up(size_, kPageEntries) / kPageEntries);
  std::atomic<int> next_piece = 0;
  parallel_for(pieces, [&](int) {
    if (stop.requested()) return;
    const std::size_t first =
        next_piece++ * kPageEntries;  // so that neighbours go to different threads
    const std::size_t end = std::min(size_, first + kPageEntries);
    for (std::size_t entry = first; entry < end; entry += page) data_[entry] = 0;
    note_streamed(static_cast<double>(end - first) * sizeof(double));
  });
}

void Buffer::give_up_page(double* heir) {
  const std::size_t left = (size_ / kPageEntries - 1) * kPageEntries;
  std::size_t gone = left;
  if (heir != nullptr) {
    if (mremap(data_ + left, kHugePage, kHugePage, MREMAP_MAYMOVE | MREMAP_FIXED, heir) != heir)
      throw std::bad_alloc();
    gone += kPageEntries;
  }
  if (gone < size_) munmap(data_ + gone, (size_ - gone) * sizeof(double));
  size_ = left;
  if (left == 0) data_ = nullptr;
}

Buffer::~Buffer() {
  if (is_mapped(size_)) {
    munmap(data_, size_ * sizeof(double));
  } else if (data_ != nullptr) {
    ::operator delete(data_, kCacheLine);
  }
}

}  // namespace costshift
