#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>

#include "costshift/result.h"

namespace costshift::cli {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// For the calling thread and those that it starts: signals then wait for a watchdog.
void block_stop_signals();

/// Turns SIGINT, SIGTERM, SIGHUP, SIGUSR1 and SIGXCPU into a stop request, and notices work that
/// outlasts the request or the time limit, as a read from a silent pipe does. Create it before any
/// other thread, so that they all inherit its signal mask.
class Watchdog {
 public:
  using Handler = std::function<void(StopReason)>;

  Watchdog(Clock::time_point start, std::optional<double> time_limit);
  ~Watchdog();

  std::stop_token stop_token() const { return stop_.get_token(); }

  /// Why the work should stop now, if it should. Any thread may ask.
  std::optional<StopReason> stop_reason() const;

  /// While it lives, overdue work makes the watchdog's thread call `handler`, which is to end the
  /// process. The destructor waits for a call in progress, so only one of the two threads reports.
  class Guard {
   public:
    Guard(Watchdog& watchdog, Handler handler) : watchdog_(watchdog) {
      watchdog_.set_handler(std::move(handler));
    }
    ~Guard() { watchdog_.set_handler({}); }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;

   private:
    Watchdog& watchdog_;
  };

 private:
  void set_handler(Handler handler);
  void watch();

  const Clock::time_point start_;
  const std::optional<double> time_limit_;
  std::stop_source stop_;
  std::mutex handler_mutex_;
  Handler handler_;
  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

}  // namespace costshift::cli
