#include "solver/scheduler/side_by_side.h"

#include <exception>

namespace costshift {
namespace {

thread_local int tasks_of_this_thread = 0;

struct CountedTask {
  CountedTask() { ++tasks_of_this_thread; }
  ~CountedTask() { --tasks_of_this_thread; }
};

}  // namespace

bool is_holding_up_a_task() {
  return tasks_of_this_thread > 1;
}

void run_side_by_side(Run& run, const std::vector<std::function<void()>>& tasks,
                      const ConcurrentRunner& run_at_once) {
  std::vector<std::exception_ptr> failures(tasks.size());
  const auto run_task = [&](int index) {
    const CountedTask counted;
    try {
      if (!run.stop().requested()) tasks[index]();
      if (!run.is_answered()) return;
    } catch (const Interrupted&) {
      return;  // the run is stopped already, or only this task is
    } catch (...) {
      failures[index] = std::current_exception();
    }
    run.watchdog().request_stop(StopReason::kCompleted);
  };
  // Alone, a task keeps the calling thread's isolation.
  tasks.size() == 1 ? run_task(0) : run_at_once(static_cast<int>(tasks.size()), run_task);
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
  run.stop().throw_if_requested();
}

}  // namespace costshift
