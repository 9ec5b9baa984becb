#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace costshift::cli {

/// Keeps a file up to date from a thread of its own, so that a slow disk or a burst of
/// improvements never holds up the solver. The latest contents always land.
class BackgroundWriter {
 public:
  /// `write` is called from the writer's thread.
  explicit BackgroundWriter(std::function<void()> write);

  /// The contents have changed. Any thread may say so.
  void touch();

 private:
  void run(const std::stop_token& stop);

  const std::function<void()> write_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  bool stale_ = false;
  std::jthread thread_;
};

}  // namespace costshift::cli
