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

  /// Has all threads fetch the pages of a large buffer that is still untouched. A page fault then
  /// delays no chain of dependent tasks, and the pages spread over the threads' NUMA nodes.
  void fetch_pages(const Stop& stop);

  double* data() { return data_; }
  const double* data() const { return data_; }
  std::size_t size() const { return size_; }

 private:
  double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace costshift
