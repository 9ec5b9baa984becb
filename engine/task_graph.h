#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "graph/mini_buckets.h"

namespace costshift {

/// Work in table entries, and how much of it lies on the longest chain of dependent tasks.
struct Effort {
  double work = 0;
  double critical_path = 0;

  Effort& operator+=(const Effort& other) {
    work += other.work;
    critical_path += other.critical_path;
    return *this;
  }
};

/// Tasks and the order that some of them must keep, as a graph that is built once and run many
/// times. Build and run it in the same arena. A thread that waits for it keeps its task isolation.
class TaskGraph {
 public:
  struct Task {
    /// The task's own effort. Kernels split large tables, so its critical path may be the shorter.
    Effort effort;
    /// Earlier tasks that must finish first.
    std::vector<int> after;

    void add_table(double entries) {
      constexpr double kLargestSerialTable = 1 << 16;
      effort += {entries, std::min(entries, kLargestSerialTable)};
    }
  };

  /// With fewer `streams` than threads, the tasks are dealt out to the streams, and those of one
  /// stream take turns. The other threads still help with their loops.
  explicit TaskGraph(std::vector<Task> tasks, int streams = kAnyStreams);
  ~TaskGraph();

  void run(const std::function<void(int task)>& body);
  /// Of one run.
  Effort effort() const { return effort_; }
  /// Of the task that the calling thread runs, if that has one.
  static std::optional<int> stream();

 private:
  struct Flow;
  int count_;
  Effort effort_;
  std::unique_ptr<Flow> flow_;
};

/// Of running each task once.
Effort effort_of(const std::vector<TaskGraph::Task>& tasks);

}  // namespace costshift
