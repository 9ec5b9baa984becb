#include "platform/arena.h"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>

#include "platform/resources.h"

namespace costshift {

int usable_threads(const Options& options) {
  if (options.use_caller_arena) return tbb::this_task_arena::max_concurrency();
  const int asked = options.threads ? *options.threads : available_cpus();
  return std::min(asked, threads_that_fit().value_or(asked));
}

void run_in_arena(const Options& options, int threads, const std::function<void()>& work) {
  const auto uncancellable = [&] {
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::task_group group(context);
    group.run_and_wait(work);
  };
  if (options.use_caller_arena) {
    tbb::this_task_arena::isolate(uncancellable);
  } else {
    // TBB prints a warning about an arena that asks for more workers than the process allows.
    const std::size_t allowed =
        tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
    tbb::task_arena(static_cast<int>(std::min<std::size_t>(threads, allowed)))
        .execute(uncancellable);
  }
}

}  // namespace costshift
