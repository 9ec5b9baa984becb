#include "solver/watchdog.h"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace costshift {

Watchdog::Watchdog(const Stopwatch& watch, std::optional<double> time_limit,
                   const std::stop_token& token, std::function<void()> heartbeat)
    : on_token_(token, [this] { request_stop(StopReason::kInterrupted); }) {
  const double limit = time_limit.value_or(INFINITY);
  if (watch.seconds() >= limit) request_stop(StopReason::kTimeLimit);
  thread_ = std::jthread([this, watch, limit,
                          beat = std::move(heartbeat)](const std::stop_token& done) {
    constexpr double kBeatSeconds = 0.1;
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any sleeper;
    while (!stop_.requested()) {
      const std::chrono::duration<double> pause(std::min(kBeatSeconds, limit - watch.seconds()));
      sleeper.wait_for(lock, done, pause, [] { return false; });
      if (done.stop_requested()) return;
      if (watch.seconds() >= limit) return request_stop(StopReason::kTimeLimit);
      beat();
    }
  });
}

void Watchdog::request_stop(StopReason reason) {
  StopReason none = StopReason::kCompleted;
  reason_.compare_exchange_strong(none, reason);
  stop_.request();
}

}  // namespace costshift
