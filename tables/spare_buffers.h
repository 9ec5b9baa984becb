#pragma once

#include <atomic>
#include <cstddef>
#include <map>
#include <mutex>

#include "tables/buffer.h"

namespace costshift {

/// Released buffers, whose pages go to the next ones: a fresh page costs more than the kernel that
/// fills it. Spares never raise the peak memory above that of the buffers in use. Any thread may
/// call either method.
class SpareBuffers {
 public:
  /// With any contents. Throws std::bad_alloc.
  Buffer take(std::size_t entries);
  void release(Buffer buffer);

 private:
  void pay_for(Buffer& fresh);

  std::atomic<bool> has_spares_ = false;
  std::mutex mutex_;  // guards the rest
  std::multimap<std::size_t, Buffer> by_size_;
  /// Entries taken afresh, less those freed since there have been spares.
  std::ptrdiff_t owed_ = 0;
};

}  // namespace costshift
