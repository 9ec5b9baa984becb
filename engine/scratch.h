#pragma once

#include <tbb/enumerable_thread_specific.h>

#include "tables/buffer.h"

namespace costshift {

/// Working room for each thread. Fresh pages cost more than the kernels that fill them.
class Scratch {
 public:
  /// The calling thread's room, with any contents. It is valid until that thread asks again.
  double* room_for(std::size_t entries) {
    Buffer& buffer = buffers_.local();
    if (buffer.size() < entries) {
      buffer = {};
      buffer = Buffer(entries);
    }
    return buffer.data();
  }

 private:
  tbb::enumerable_thread_specific<Buffer> buffers_;
};

}  // namespace costshift
