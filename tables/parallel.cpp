#include "tables/parallel.h"

#include <algorithm>

#include "platform/parallel.h"
#include "platform/task_record.h"

namespace costshift::kernels {

std::size_t task_size() {
  constexpr int kManyThreads = 8;
  return concurrency() >= kManyThreads ? kLeastTaskSize : kTaskSize;
}

void run_in_parallel(std::size_t items, std::size_t entries,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  const std::size_t grain = std::max<std::size_t>(1, items / (entries / task_size()));
  parallel_ranges(items, grain, [&](std::size_t begin, std::size_t end) {
    if (entries >= kParallelSize)
      note_streamed(1.0 * sizeof(double) * entries * (end - begin) / items);
    body(begin, end);
  });
}

}  // namespace costshift::kernels
