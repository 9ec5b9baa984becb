#pragma once

// Records the CPU time of a run's tasks and what each waited for, so that the run can be replayed
// on more cores than the machine has. Outside `record_strands`, all of this does nothing.

#include <functional>
#include <mutex>
#include <span>
#include <vector>

namespace costshift {

/// A stretch of one thread's work in which it neither starts a task nor waits for one.
struct Strand {
  double seconds = 0;
  /// Of tables too large for the processor's caches.
  double streamed_bytes = 0;
  /// Earlier strands that must end first.
  std::vector<int> after;
};

/// Runs `work`, and returns its strands and those of every task that it starts. Its threads keep
/// the pace that they would have on this many cores.
std::vector<Strand> record_strands(int cores, const std::function<void()>& work);

/// The end of a strand.
struct Mark {
  struct Recording;
  Recording* recording = nullptr;
  int strand = 0;
  /// When it would have ended on the simulated cores.
  double time = 0;
};

/// Ends the calling thread's strand, and begins the next.
Mark mark();
/// What the calling thread does from here on has had to wait for these.
void follow(std::span<const Mark> marks);
void note_streamed(double bytes);
/// Waits for the threads that would be at work by now, had each a core; see pacer.h. Long tasks
/// call this often, and any task before it stops others. The caller should hold no lock.
void keep_pace();

/// Records a set of tasks and the wait for them. Any thread may call `run`.
class ForkJoin {
 public:
  /// Runs a task that could start after `origins`, and returns its end.
  Mark run(std::span<const Mark> origins, const std::function<void()>& task);
  /// Calls `wait`, which returns once all tasks have ended, and passes it where the wait began.
  void join(const std::function<void(Mark)>& wait);

 private:
  std::mutex mutex_;
  std::vector<Mark> ends_;
};

}  // namespace costshift
