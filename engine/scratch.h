#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <optional>
#include <vector>

#include "engine/task_graph.h"
#include "platform/parallel.h"
#include "tables/buffer.h"

namespace costshift {

/// Working room for each stream of a task graph, or else for each thread. Fresh pages cost more
/// than the kernels that fill them.
class Scratch {
 public:
  /// The caller's room, with any contents. It is valid until its task ends or asks again.
  double* room_for(std::size_t entries) {
    const std::optional<int> stream = TaskGraph::stream();
    Buffer& buffer = stream ? by_stream_[*stream] : by_thread_.local();
    if (buffer.size() < entries) {
      buffer = {};
      buffer = Buffer(entries);
    }
    return buffer.data();
  }

 private:
  std::vector<Buffer> by_stream_ = std::vector<Buffer>(concurrency());
  tbb::enumerable_thread_specific<Buffer> by_thread_;
};

}  // namespace costshift
