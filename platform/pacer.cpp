#include "platform/pacer.h"

#include <pthread.h>

#include <algorithm>
#include <cmath>

namespace costshift {

double thread_seconds(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void Pacer::set_clock(double time) {
  clockid_t cpu{};
  pthread_getcpuclockid(pthread_self(), &cpu);
  clocks_[std::this_thread::get_id()] = {cpu, time - thread_seconds()};
}

void Pacer::enter(double time) {
  const std::lock_guard lock(mutex_);
  set_clock(time);
  horizon_ = std::min(horizon_.load(), time + kWindow);
}

void Pacer::leave() {
  const std::lock_guard lock(mutex_);
  clocks_.erase(std::this_thread::get_id());
}

void Pacer::advance_horizon() {
  double least = INFINITY;
  std::thread::id slowest;
  for (const auto& [thread, clock] : clocks_) {
    const double time =
        clock.stopped_at ? *clock.stopped_at : clock.offset + thread_seconds(clock.cpu);
    if (time < least) {
      least = time;
      slowest = thread;
    }
  }
  const auto now = std::chrono::steady_clock::now();
  if (horizon_.exchange(least + kWindow) != least + kWindow) {
    moved_ = now;
  } else if (now - moved_ > patience_) {
    clocks_.erase(slowest);
  }
}

void Pacer::wait_for_others(double time) {
  constexpr std::chrono::microseconds kNap(500);
  if (time <= horizon_) return;
  std::unique_lock lock(mutex_);
  while (true) {
    clocks_[std::this_thread::get_id()].stopped_at = time;
    if (time > horizon_) advance_horizon();
    if (time <= horizon_) return set_clock(time);
    lock.unlock();
    std::this_thread::sleep_for(kNap);
    lock.lock();
  }
}

}  // namespace costshift
