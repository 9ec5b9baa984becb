#include "solver/strategies/side_by_side.h"

#include <algorithm>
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

bool has_few_threads(const Run& run) {
  return run.threads() <= run.tuning().scheduler_busy_threads;
}

void run_beside_local_search(Run& run, const std::function<void()>& stage,
                             SharedLocalSearch& local_search, double work,
                             const Stop& stop_improving) {
  const auto improve = [&] {
    local_search.improve(work, {stop_improving, run.log()}, std::max(1, run.threads() / 2));
  };
  const auto run_both = [&] { run_side_by_side(run, {stage, improve}); };
  has_few_threads(run) ? local_search.hold_offers_during(run_both) : run_both();
}

}  // namespace costshift
