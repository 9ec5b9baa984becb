#pragma once

// Keeps threads in step, as if each had a core of its own. Each has a simulated clock, which its
// CPU time advances, and waits while that is ahead of the slowest by more than a window, as in
// parallel discrete-event simulation. Threads that take turns on
// few cores then steal from each other, and hear of each other, about when they would on many.

#include <atomic>
#include <chrono>
#include <ctime>
#include <map>
#include <mutex>
#include <optional>
#include <thread>

namespace costshift {

/// The CPU time of the calling thread, or of the one that has this clock.
double thread_seconds(clockid_t clock = CLOCK_THREAD_CPUTIME_ID);

/// Every method is about the calling thread. Any thread may call any.
class Pacer {
 public:
  static constexpr double kWindow = 5e-4;

  /// A thread that holds up the others for this long without using its CPU may be blocked on a lock
  /// that one of them holds. It is then left out until it enters again.
  explicit Pacer(std::chrono::milliseconds patience = std::chrono::milliseconds(50))
      : patience_(patience) {}

  /// Its simulated clock shows `time` now, and runs until `leave`.
  void enter(double time);
  void leave();
  /// Returns once no other clock is more than a window behind `time`, which its own shows.
  void wait_for_others(double time);

 private:
  struct Clock {
    clockid_t cpu;
    /// The simulated time less the CPU time.
    double offset;
    /// It stands still while its thread waits for others.
    std::optional<double> stopped_at{};
  };

  /// These need the mutex.
  void set_clock(double time);
  void advance_horizon();

  const std::chrono::milliseconds patience_;
  /// Up to this time nobody need wait.
  std::atomic<double> horizon_ = 0;
  std::mutex mutex_;  // guards the rest
  std::map<std::thread::id, Clock> clocks_;
  /// When the horizon last moved.
  std::chrono::steady_clock::time_point moved_;
};

}  // namespace costshift
