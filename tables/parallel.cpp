#include "tables/parallel.h"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>

namespace costshift::kernels {

void run_in_parallel(std::size_t items, std::size_t entries,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  if (tbb::this_task_arena::max_concurrency() == 1) {
    body(0, items);
    return;
  }
  using Range = tbb::blocked_range<std::size_t>;
  const std::size_t grain = std::max<std::size_t>(1, items / (entries / kTaskSize));
  tbb::this_task_arena::isolate([&] {
    // Cancelling the caller's task group must not leave a table half done: only a Stop may.
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(
        Range(0, items, grain), [&](const Range& range) { body(range.begin(), range.end()); },
        context);
  });
}

}  // namespace costshift::kernels
