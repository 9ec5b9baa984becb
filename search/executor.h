#pragma once

#include <functional>
#include <memory>

namespace costshift {

/// Where the search's tasks run. A seam: ThreadSanitizer cannot see into the system's TBB, so its
/// tests run the same search on plain threads.
class Executor {
 public:
  virtual ~Executor() = default;
  /// Runs `task`, and returns when it and all that was spawned meanwhile have ended.
  virtual void run_and_wait(const std::function<void()>& task) = 0;
  /// May be called from any task.
  virtual void spawn(std::function<void()> task) = 0;
};

/// On the work-stealing scheduler of the calling thread's arena.
std::unique_ptr<Executor> make_tbb_executor();

}  // namespace costshift
