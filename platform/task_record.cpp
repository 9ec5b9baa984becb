#include "platform/task_record.h"

#include <algorithm>
#include <cmath>
#include <thread>
#include <utility>

#include "platform/pacer.h"
#include "platform/simulated_cores.h"

namespace costshift {

struct Mark::Recording {
  explicit Recording(int core_count) : cores(core_count) {}

  std::mutex mutex;  // guards the next two
  std::vector<Strand> strands;
  SimulatedCores cores;
  /// What reading the clock adds to each strand, and would not to a run that is not recorded.
  double clock_seconds = 0;
  Pacer pacer;
};

namespace {

struct OpenStrand {
  Mark::Recording* recording = nullptr;
  Strand strand;
  /// Its start on the thread's CPU clock, and on the simulated one.
  double start = 0, simulated_start = 0;
};

thread_local OpenStrand open_strand;

double seconds_to_read_clock() {
  constexpr int kReadings = 32;
  double least = INFINITY;
  for (int reading = 0; reading < kReadings; ++reading) {
    const double start = thread_seconds();
    least = std::min(least, thread_seconds() - start);
  }
  return least;
}

void begin_strand(Mark::Recording* recording, std::span<const Mark> after) {
  if (recording == nullptr) return;
  open_strand = {recording, {}};
  double ready = 0;
  for (const Mark& earlier : after) {
    open_strand.strand.after.push_back(earlier.strand);
    ready = std::max(ready, earlier.time);
  }
  {
    const std::lock_guard lock(recording->mutex);
    open_strand.simulated_start = recording->cores.take(ready);
  }
  recording->pacer.enter(open_strand.simulated_start);
  open_strand.start = thread_seconds();
}

/// The wait is no part of the open strand.
void wait_for_slower_threads() {
  const double before = thread_seconds();
  open_strand.recording->pacer.wait_for_others(open_strand.simulated_start + before -
                                               open_strand.start);
  open_strand.start += thread_seconds() - before + open_strand.recording->clock_seconds;
}

Mark end_strand() {
  Mark::Recording* recording = std::exchange(open_strand.recording, nullptr);
  if (recording == nullptr) return {};
  const double seconds =
      std::max(0.0, thread_seconds() - open_strand.start - recording->clock_seconds);
  open_strand.strand.seconds = seconds;
  recording->pacer.leave();
  const std::lock_guard lock(recording->mutex);
  recording->strands.push_back(std::move(open_strand.strand));
  recording->cores.give_back(open_strand.simulated_start, open_strand.simulated_start + seconds);
  return {recording, static_cast<int>(recording->strands.size()) - 1,
          open_strand.simulated_start + seconds};
}

/// Leaves the thread with no open strand, however its task ends.
struct StrandCloser {
  ~StrandCloser() { end_strand(); }
};

}  // namespace

std::vector<Strand> record_strands(int cores, const std::function<void()>& work) {
  Mark::Recording recording(cores);
  recording.clock_seconds = seconds_to_read_clock();
  const StrandCloser closer;
  begin_strand(&recording, {});
  work();
  end_strand();
  return std::move(recording.strands);
}

Mark mark() {
  const Mark end = end_strand();
  begin_strand(end.recording, {&end, 1});
  return end;
}

void follow(std::span<const Mark> marks) {
  const Mark end = end_strand();
  if (end.recording == nullptr) return;
  std::vector<Mark> after(marks.begin(), marks.end());
  after.push_back(end);
  begin_strand(end.recording, after);
}

void note_streamed(double bytes) {
  open_strand.strand.streamed_bytes += bytes;
}

void keep_pace() {
  if (open_strand.recording == nullptr) return;
  std::this_thread::yield();  // a task that has yet to start has no clock
  wait_for_slower_threads();
}

Mark ForkJoin::run(std::span<const Mark> origins, const std::function<void()>& task) {
  if (origins[0].recording == nullptr) {
    task();
    return {};
  }
  const StrandCloser closer;
  begin_strand(origins[0].recording, origins);
  wait_for_slower_threads();
  task();
  const Mark end = end_strand();
  const std::lock_guard lock(mutex_);
  return ends_.emplace_back(end);
}

void ForkJoin::join(const std::function<void(Mark)>& wait) {
  const Mark start = end_strand();
  const auto resume = [&] {
    if (start.recording == nullptr) return;
    ends_.push_back(start);
    begin_strand(start.recording, std::exchange(ends_, {}));
    wait_for_slower_threads();
  };
  try {
    wait(start);
  } catch (...) {
    resume();
    throw;
  }
  resume();
}

}  // namespace costshift
