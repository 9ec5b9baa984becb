#include "engine/task_graph.h"

#include <tbb/flow_graph.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "platform/parallel.h"
#include "platform/task_record.h"

namespace costshift {

using Signal = tbb::flow::continue_msg;

namespace {

thread_local std::optional<int> current_lane;

class InLane {
 public:
  explicit InLane(std::optional<int> lane) : outer_(std::exchange(current_lane, lane)) {}
  ~InLane() { current_lane = outer_; }

 private:
  std::optional<int> outer_;
};

}  // namespace

struct TaskGraph::Flow {
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::flow::graph graph{context};
  std::deque<tbb::flow::continue_node<Signal>> nodes;
  std::vector<Task> tasks;
  const std::function<void(int)>* body = nullptr;
  int lanes = kAnyLanes;

  ForkJoin record;
  Mark start;
  std::vector<Mark> ends;

  void run(int task) {
    const InLane in_lane(lanes == kAnyLanes ? std::nullopt : std::optional(task % lanes));
    if (start.recording == nullptr) return (*body)(task);
    std::vector<Mark> origins{start};
    for (const int earlier : tasks[task].after) origins.push_back(ends[earlier]);
    ends[task] = record.run(origins, [&] { (*body)(task); });
  }
};

void TaskGraph::Task::add_table(double entries) {
  constexpr double kLargestSerialTable = 1 << 16;
  effort += {entries, std::min(entries, kLargestSerialTable)};
}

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

TaskGraph::TaskGraph(std::vector<Task> tasks, int lanes)
    : count_(static_cast<int>(tasks.size())), effort_(effort_of(tasks)) {
  if (effort_.critical_path == effort_.work || count_ < 2 || concurrency() == 1) return;

  flow_ = std::make_unique<Flow>();
  if (lanes < concurrency()) flow_->lanes = lanes;
  for (int task = 0; task < count_; ++task) {
    auto& node = flow_->nodes.emplace_back(flow_->graph, [flow = flow_.get(), task](Signal signal) {
      flow->run(task);
      return signal;
    });
    std::vector<int>& after = tasks[task].after;
    if (task >= flow_->lanes) after.push_back(task - lanes);
    std::sort(after.begin(), after.end());
    after.erase(std::unique(after.begin(), after.end()), after.end());
    for (const int earlier : after) tbb::flow::make_edge(flow_->nodes[earlier], node);
  }
  flow_->tasks = std::move(tasks);
  flow_->ends.resize(count_);
}

TaskGraph::~TaskGraph() = default;

std::optional<int> TaskGraph::lane() {
  return current_lane;
}

void TaskGraph::run(const std::function<void(int)>& body) {
  if (!flow_) {
    for (int task = 0; task < count_; ++task) body(task);
    return;
  }
  flow_->body = &body;
  flow_->record.join([&](Mark start) {
    flow_->start = start;
    for (int task = 0; task < count_; ++task) {
      if (flow_->tasks[task].after.empty()) flow_->nodes[task].try_put({});
    }
    flow_->graph.wait_for_all();
  });
}

}  // namespace costshift
