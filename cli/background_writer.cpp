#include "cli/background_writer.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#include "cli/terminal.h"

namespace costshift::cli {
namespace {

using Clock = std::chrono::steady_clock;

// Resting in proportion to the last write keeps the writer to a small share of one core.
constexpr int kRestPerWrite = 20;
constexpr Clock::duration kShortestRest = std::chrono::milliseconds(5);
constexpr Clock::duration kLongestRest = std::chrono::milliseconds(250);

}  // namespace

BackgroundWriter::BackgroundWriter(std::function<void()> write)
    : write_(std::move(write)), thread_([this](const std::stop_token& stop) { run(stop); }) {}

void BackgroundWriter::touch() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(stale_, true)) wake_.notify_one();
}

void BackgroundWriter::run(const std::stop_token& stop) {
  bool warned = false;
  std::unique_lock lock(mutex_);
  while (wake_.wait(lock, stop, [&] { return stale_; }) && !stop.stop_requested()) {
    stale_ = false;
    lock.unlock();
    const auto start = Clock::now();
    bool failed = false;
    try {
      write_();
    } catch (const std::exception& error) {
      failed = true;
      if (!std::exchange(warned, true)) note(error.what() + std::string("; will keep trying"));
    }
    const auto rest = failed ? kLongestRest : kRestPerWrite * (Clock::now() - start);
    lock.lock();
    stale_ |= failed;
    wake_.wait_for(lock, stop, std::clamp(rest, kShortestRest, kLongestRest), [] { return false; });
  }
}

}  // namespace costshift::cli
