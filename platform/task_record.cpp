#include "platform/task_record.h"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <thread>
#include <utility>

namespace costshift {

struct Mark::Recording {
  std::mutex mutex;
  std::vector<Strand> strands;
  /// What reading the clock adds to each strand, and would not to a run that is not recorded.
  double clock_seconds = 0;
};

namespace {

struct OpenStrand {
  Mark::Recording* recording = nullptr;
  Strand strand;
  double start = 0;
};

thread_local OpenStrand open_strand;

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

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
  open_strand = {recording, {}, 0};
  for (const Mark& earlier : after) open_strand.strand.after.push_back(earlier.strand);
  open_strand.start = thread_seconds();
}

Mark end_strand() {
  Mark::Recording* recording = std::exchange(open_strand.recording, nullptr);
  if (recording == nullptr) return {};
  open_strand.strand.seconds =
      std::max(0.0, thread_seconds() - open_strand.start - recording->clock_seconds);
  const std::lock_guard lock(recording->mutex);
  recording->strands.push_back(std::move(open_strand.strand));
  return {recording, static_cast<int>(recording->strands.size()) - 1};
}

/// Leaves the thread with no open strand, however its task ends.
struct StrandCloser {
  ~StrandCloser() { open_strand.recording = nullptr; }
};

}  // namespace

std::vector<Strand> record_strands(const std::function<void()>& work) {
  Mark::Recording recording;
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
  if (mark().recording == nullptr) return;
  for (const Mark& earlier : marks) open_strand.strand.after.push_back(earlier.strand);
}

void note_streamed(double bytes) {
  open_strand.strand.streamed_bytes += bytes;
}

void keep_pace() {
  if (open_strand.recording != nullptr) std::this_thread::yield();
}

Mark ForkJoin::run(std::span<const Mark> origins, const std::function<void()>& task) {
  if (origins[0].recording == nullptr) {
    task();
    return {};
  }
  const StrandCloser closer;
  begin_strand(origins[0].recording, origins);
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
