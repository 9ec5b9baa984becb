#include "solver/strategies/side_by_side.h"

#include <exception>

#include "platform/parallel.h"

namespace costshift {

void run_side_by_side(Run& run, const std::vector<std::function<void()>>& stages) {
  std::vector<std::exception_ptr> failures(stages.size());
  run_concurrently(static_cast<int>(stages.size()), [&](int index) {
    try {
      if (!run.stop().requested()) stages[index]();
      if (!run.is_answered()) return;
    } catch (const Interrupted&) {
      return;  // the run is stopped already
    } catch (...) {
      failures[index] = std::current_exception();
    }
    run.watchdog().request_stop(StopReason::kCompleted);
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
  run.stop().throw_if_requested();
}

}  // namespace costshift
