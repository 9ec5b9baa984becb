#pragma once

#include <cstddef>
#include <utility>

#include "platform/stop.h"

namespace costshift {

/// Storage for table entries, aligned to a cache line. A large buffer comes straight from the
/// system, on huge pages where it has them, and goes back to it when freed.
class Buffer {
 public:
  Buffer() = default;

  /// The entries are not initialised. Throws std::bad_alloc.
  explicit Buffer(std::size_t entries);

  /// A large buffer of zeros takes up memory only as it is touched.
  static Buffer zeroed(std::size_t entries);

  Buffer(Buffer&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}

  Buffer& operator=(Buffer&& other) noexcept {
    Buffer taken(std::move(other));
    std::swap(data_, taken.data_);
    std::swap(size_, taken.size_);
    return *this;
  }

  ~Buffer();

  /// Has all threads fetch the huge pages of a large buffer that is still untouched, in turn. A
  /// page fault then delays no chain of dependent tasks. As a page goes to the NUMA node that
  /// touches it first, the buffer is also interleaved over just the nodes that the threads run on.
  void fetch_pages(const Stop& stop);

  static constexpr std::size_t kPageEntries = (std::size_t{2} << 20) / sizeof(double);
  /// Shortens a buffer of a huge page or more by its last whole page and any part of one after it.
  /// The page moves to `heir`, a page of another such buffer; if that is null, it is freed.
  void give_up_page(double* heir);

  double* data() { return data_; }
  const double* data() const { return data_; }
  std::size_t size() const { return size_; }

 private:
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace costshift
