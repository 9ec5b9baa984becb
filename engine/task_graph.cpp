#include "engine/task_graph.h"

#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <utility>

#include "platform/parallel.h"
#include "platform/task_record.h"

namespace costshift {

namespace {

thread_local std::optional<int> current_stream;

class InStream {
 public:
  explicit InStream(std::optional<int> stream) : outer_(std::exchange(current_stream, stream)) {}
  ~InStream() { current_stream = outer_; }

 private:
  std::optional<int> outer_;
};

}  // namespace

/// This is not a `tbb::flow` graph, because waiting for one enters the arena anew, which ends task
/// isolation: a run in its caller's arena would then take up the caller's tasks.
struct TaskGraph::Flow {
  explicit Flow(int count) : successors(count), unfinished(count), ends(count) {}

  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group group{context};
  std::vector<Task> tasks;
  std::vector<std::vector<int>> successors;
  /// For each task, how many of those before it have yet to finish in this run.
  std::vector<std::atomic<int>> unfinished;
  /// Of those that no other task waits for: all, and those that have yet to finish in this run.
  int sinks = 0;
  std::atomic<int> sinks_left = 0;
  const std::function<void(int)>* body = nullptr;
  int streams = kAnyStreams;

  ForkJoin record;
  Mark start;
  std::vector<Mark> ends;

  void run(int task) {
    const InStream in_stream(streams == kAnyStreams ? std::nullopt : std::optional(task % streams));
    if (start.recording == nullptr) return (*body)(task);
    std::vector<Mark> origins{start};
    for (const int earlier : tasks[task].after) origins.push_back(ends[earlier]);
    ends[task] = record.run(origins, [&] { (*body)(task); });
  }

  void spawn(int task) {
    group.run([this, task] {
      try {
        run_from(task);
      } catch (...) {
        sinks_left = 0;  // the rest are cancelled
        throw;
      }
    });
  }

  /// The thread goes on with one of the tasks that become ready, while their tables are in its
  /// cache, and offers the others to the rest.
  void run_from(int first) {
    std::optional<int> next = first;
    while (next && !context.is_group_execution_cancelled()) {
      const int task = *std::exchange(next, std::nullopt);
      run(task);
      if (successors[task].empty()) --sinks_left;
      for (const int successor : successors[task]) {
        if (--unfinished[successor] > 0) continue;
        if (next) spawn(*next);
        next = successor;
      }
    }
  }
};

Effort effort_of(const std::vector<TaskGraph::Task>& tasks) {
  Effort effort;
  std::vector<double> finish(tasks.size(), 0);
  for (std::size_t task = 0; task < tasks.size(); ++task) {
    for (const int earlier : tasks[task].after)
      finish[task] = std::max(finish[task], finish[earlier]);
    finish[task] += tasks[task].effort.critical_path;
    effort.work += tasks[task].effort.work;
    effort.critical_path = std::max(effort.critical_path, finish[task]);
  }
  return effort;
}

TaskGraph::TaskGraph(std::vector<Task> tasks, int streams)
    : count_(static_cast<int>(tasks.size())), effort_(effort_of(tasks)) {
  if (effort_.critical_path == effort_.work || count_ < 2 || concurrency() == 1) return;

  flow_ = std::make_unique<Flow>(count_);
  if (streams < concurrency()) flow_->streams = streams;
  for (int task = 0; task < count_; ++task) {
    std::vector<int>& after = tasks[task].after;
    if (task >= flow_->streams) after.push_back(task - streams);
    std::sort(after.begin(), after.end());
    after.erase(std::unique(after.begin(), after.end()), after.end());
    for (const int earlier : after) flow_->successors[earlier].push_back(task);
  }
  flow_->sinks = static_cast<int>(
      std::ranges::count_if(flow_->successors, [](const auto& later) { return later.empty(); }));
  flow_->tasks = std::move(tasks);
}

TaskGraph::~TaskGraph() = default;

std::optional<int> TaskGraph::stream() {
  return current_stream;
}

void TaskGraph::run(const std::function<void(int)>& body) {
  if (!flow_) {
    for (int task = 0; task < count_; ++task) body(task);
    return;
  }
  flow_->body = &body;
  for (int task = 0; task < count_; ++task) {
    flow_->unfinished[task].store(static_cast<int>(flow_->tasks[task].after.size()),
                                  std::memory_order_relaxed);
  }
  flow_->sinks_left = flow_->sinks;
  const OpenWait wait(&flow_->sinks_left);
  flow_->record.join([&](Mark start) {
    flow_->start = start;
    for (int task = 0; task < count_; ++task) {
      if (flow_->tasks[task].after.empty()) flow_->spawn(task);
    }
    flow_->group.wait();
  });
}

}  // namespace costshift
