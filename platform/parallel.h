#pragma once

// Loops and tasks on the work-stealing scheduler of the calling thread's arena. A thread that waits
// for a loop runs no unrelated task meanwhile, and cancelling the caller's task group cancels none
// of this: only a Stop may leave work half done.

#include <cstddef>
#include <functional>
#include <memory>

namespace costshift {

/// The threads of the calling thread's arena.
int concurrency();

/// Calls body(begin, end) on ranges that partition [0, count), each of about `grain` items or more.
void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Calls body(index) for each index in [0, count).
void parallel_for(int count, const std::function<void(int)>& body, std::size_t grain = 1);

/// The same for a few long tasks that have loops of their own. Unlike the others, a thread that
/// waits for these takes any task meanwhile, and so helps those that are not done.
void run_concurrently(int count, const std::function<void(int)>& body);

/// Where tasks run. A seam: ThreadSanitizer cannot see into the system's TBB, so its tests run the
/// same searches on plain threads.
class Executor {
 public:
  virtual ~Executor() = default;
  /// Runs `task`, and returns when it and all that was spawned have ended. Passes on an exception.
  virtual void run_and_wait(const std::function<void()>& task) = 0;
  /// May be called from any task.
  virtual void spawn(std::function<void()> task) = 0;
};

std::unique_ptr<Executor> make_tbb_executor();

}  // namespace costshift
