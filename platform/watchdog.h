#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <stop_token>
#include <thread>

#include "costshift/result.h"
#include "platform/stop.h"
#include "platform/stopwatch.h"

namespace costshift {

/// A run's clock. It turns the time limit and the caller's stop token into one flag that is cheap
/// to poll, and beats a few times a second on a thread of its own. Any thread may call any method.
class Watchdog {
 public:
  Watchdog(const Stopwatch& watch, std::optional<double> time_limit, const std::stop_token& token,
           std::function<void()> heartbeat);

  Stopwatch::Clock::time_point start() const { return watch_.start(); }
  double seconds() const { return watch_.seconds(); }
  double seconds_left() const { return time_limit_ - seconds(); }

  const Stop& stop() const { return stop_; }
  /// The first reason given is kept.
  void request_stop(StopReason reason);
  /// Takes back a stop that was requested without a reason, as `kCompleted`.
  void resume();
  /// Ends the run for a reason of its own. Throws Interrupted.
  [[noreturn]] void give_up(StopReason reason);
  StopReason reason() const { return reason_; }

  /// No heartbeat comes after this returns.
  void retire() { thread_ = {}; }

 private:
  void watch(const std::stop_token& done, const std::function<void()>& heartbeat);

  const Stopwatch watch_;
  const double time_limit_;
  Stop stop_;
  std::atomic<StopReason> reason_ = StopReason::kCompleted;
  std::stop_callback<std::function<void()>> on_token_;
  std::jthread thread_;
};

}  // namespace costshift
