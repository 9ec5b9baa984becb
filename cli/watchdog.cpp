#include "cli/watchdog.h"

#include <pthread.h>

#include <algorithm>
#include <csignal>
#include <limits>

namespace costshift::cli {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// The work gets this long to stop by itself, which leaves time to report within the promises: half
// a second after a signal, and 5% + 0.2 s after the limit.
constexpr double kSignalGrace = 0.35;
constexpr double kLimitGrace = 0.12;
constexpr double kLimitFactor = 1.04;
// A signal soon after the first is an echo: `timeout` signals the process and then its group.
constexpr double kEchoSeconds = 1;
constexpr timespec kTick = {.tv_sec = 0, .tv_nsec = 20'000'000};

/// Leaves out those that the parent had us ignore, as `nohup` and a shell's `&` do.
sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGXCPU}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, signal);
  }
  return signals;
}

void die_of(int signal) {
  const sigset_t signals = stop_signals();
  std::signal(signal, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(signal);
}

}  // namespace

void block_stop_signals() {
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

Watchdog::Watchdog(Clock::time_point start, std::optional<double> time_limit)
    : start_(start), time_limit_(time_limit) {
  block_stop_signals();
  thread_ = std::thread([this] { watch(); });
}

Watchdog::~Watchdog() {
  closing_ = true;
  thread_.join();
}

std::optional<StopReason> Watchdog::stop_reason() const {
  if (stop_.stop_requested()) return StopReason::kInterrupted;
  if (time_limit_ && seconds_since(start_) >= *time_limit_) return StopReason::kTimeLimit;
  return std::nullopt;
}

void Watchdog::set_handler(Handler handler) {
  const std::lock_guard lock(handler_mutex_);
  handler_ = std::move(handler);
}

void Watchdog::watch() {
  const sigset_t signals = stop_signals();
  double overdue_at = time_limit_ ? *time_limit_ * kLimitFactor + kLimitGrace : kNever;
  double signalled_at = kNever;
  while (!closing_) {
    const int signal = sigtimedwait(&signals, nullptr, &kTick);
    const double now = seconds_since(start_);
    if (signal > 0) {
      // The kernel repeats SIGXCPU for every further second of CPU time, and every rank of a
      // cluster passes on SIGUSR1.
      const bool is_insistent = signal != SIGXCPU && signal != SIGUSR1;
      if (is_insistent && now > signalled_at + kEchoSeconds) die_of(signal);
      signalled_at = std::min(signalled_at, now);
      overdue_at = std::min(overdue_at, now + kSignalGrace);
      stop_.request_stop();
    }
    if (now < overdue_at) continue;
    const std::lock_guard lock(handler_mutex_);
    if (handler_) handler_(stop_reason().value_or(StopReason::kTimeLimit));
  }
}

}  // namespace costshift::cli
