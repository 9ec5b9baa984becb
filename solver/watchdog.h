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

/// Turns the time limit and the caller's stop token into one flag that is cheap to poll, and beats
/// a few times a second on a thread of its own.
class Watchdog {
 public:
  Watchdog(const Stopwatch& watch, std::optional<double> time_limit, const std::stop_token& token,
           std::function<void()> heartbeat);

  const Stop& stop() const { return stop_; }
  /// The first reason given is kept. Any thread may call these.
  void request_stop(StopReason reason);
  StopReason reason() const { return reason_; }

  /// No heartbeat comes after this returns.
  void retire() { thread_ = {}; }

 private:
  Stop stop_;
  std::atomic<StopReason> reason_ = StopReason::kCompleted;
  std::stop_callback<std::function<void()>> on_token_;
  std::jthread thread_;
};

}  // namespace costshift
