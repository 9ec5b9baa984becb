#include "python/bindings/background.h"

#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "python/bindings/shutdown.h"

namespace costshift::python {
namespace {

namespace nb = nanobind;

constexpr std::chrono::milliseconds kPollInterval{20};

// A Progress that outlives its callback. Only an improvement carries its assignment.
struct Event {
  Progress progress;
  std::optional<Solution> best;
  /// Without its marginals.
  std::optional<SumResult> sums;
};

// Carries events from the solver's threads, which never wait for the GIL, to the Python thread.
class Mailbox {
 public:
  void post(const Progress& progress) {
    Event event{progress, {}, {}};
    if (progress.sums != nullptr) {
      SumResult& sums = event.sums.emplace();
      for (const auto number :
           {&SumResult::log10_z, &SumResult::log10_z_error, &SumResult::log10_z_lower_bound,
            &SumResult::log10_z_upper_bound, &SumResult::confidence}) {
        sums.*number = progress.sums->*number;
      }
      sums.log10_z_interval = progress.sums->log10_z_interval;
    }
    if (progress.best != nullptr) {
      const bool improved = progress.event == Progress::Event::kSolution;
      event.best = {progress.best->score, improved ? progress.best->assignment : Assignment{}};
    }
    const std::lock_guard lock(mutex_);
    // The queue must not grow for ever behind a slow callback.
    if (!events_.empty() && events_.back().progress.event == Progress::Event::kHeartbeat) {
      events_.pop_back();
    }
    events_.push_back(std::move(event));
    changed_.notify_one();
  }

  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    changed_.notify_one();
  }

  // Waits briefly for events. Returns false with the last of them.
  bool collect(std::vector<Event>& events) {
    const Unlocked unlocked;
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, kPollInterval, [this] { return closed_ || !events_.empty(); });
    events = std::exchange(events_, {});
    return !closed_;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Event> events_;
  bool closed_ = false;
};

void attend(Mailbox& mailbox, std::jthread& worker, const std::function<bool()>& poll,
            const std::function<void(const Progress&)>& on_progress) {
  std::vector<Event> events;
  for (bool running = true; running;) {
    if (poll && !poll()) worker.request_stop();
    running = mailbox.collect(events);
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    for (Event& event : events) {
      event.progress.best = event.best ? &*event.best : nullptr;
      event.progress.sums = event.sums ? &*event.sums : nullptr;
      on_progress(event.progress);
      if (poll && !poll()) worker.request_stop();
    }
  }
}

}  // namespace

std::optional<nb::python_error> run_in_background(
    const std::function<void(const Control&)>& work, const std::function<bool()>& poll,
    const std::function<void(const Progress&)>& on_progress) {
  Mailbox mailbox;
  std::exception_ptr failure;
  std::jthread worker([&](std::stop_token stop) {
    const NativeWork counted;
    Control control;
    control.stop = std::move(stop);
    if (on_progress) control.on_progress = [&](const Progress& event) { mailbox.post(event); };
    try {
      work(control);
    } catch (...) {
      failure = std::current_exception();
    }
    mailbox.close();
  });
  const std::stop_callback on_exit(exit_token(), [&] { worker.request_stop(); });

  std::optional<nb::python_error> interruption;
  try {
    attend(mailbox, worker, poll, on_progress);
  } catch (nb::python_error& error) {
    interruption.emplace(std::move(error));
    worker.request_stop();
  }
  {
    const Unlocked unlocked;
    worker.join();
  }
  if (failure && interruption) throw std::move(*interruption);
  if (failure) std::rethrow_exception(failure);
  return interruption;
}

}  // namespace costshift::python
