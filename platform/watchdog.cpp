#include "platform/watchdog.h"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace costshift {

Watchdog::Watchdog(const Stopwatch& watch, std::optional<double> time_limit,
                   const std::stop_token& token, std::function<void()> heartbeat)
    : watch_(watch),
      time_limit_(time_limit.value_or(INFINITY)),
      on_token_(token, [this] { request_stop(StopReason::kInterrupted); }) {
  if (seconds_left() <= 0) request_stop(StopReason::kTimeLimit);
  thread_ = std::jthread([this, beat = std::move(heartbeat)](const std::stop_token& done) {
    this->watch(done, beat);
  });
}

void Watchdog::watch(const std::stop_token& done, const std::function<void()>& heartbeat) {
  constexpr double kBeatSeconds = 0.1;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any sleeper;
  while (reason_ == StopReason::kCompleted) {
    const std::chrono::duration<double> pause(std::min(kBeatSeconds, seconds_left()));
    sleeper.wait_for(lock, done, pause, [] { return false; });
    if (done.stop_requested()) return;
    if (seconds_left() <= 0) return request_stop(StopReason::kTimeLimit);
    if (!stop_.requested()) heartbeat();
  }
}

void Watchdog::request_stop(StopReason reason) {
  StopReason none = StopReason::kCompleted;
  reason_.compare_exchange_strong(none, reason);
  stop_.request();
}

void Watchdog::resume() {
  stop_.withdraw();
  if (reason_ != StopReason::kCompleted) stop_.request();
}

void Watchdog::give_up(StopReason reason) {
  request_stop(reason);
  throw Interrupted("stopped at a limit");
}

}  // namespace costshift
