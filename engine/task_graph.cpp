#include "engine/task_graph.h"

#include <tbb/flow_graph.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <deque>

namespace costshift {

using Signal = tbb::flow::continue_msg;

struct TaskGraph::Flow {
  tbb::flow::graph graph;
  std::deque<tbb::flow::continue_node<Signal>> nodes;
  std::vector<int> sources;
  const std::function<void(int)>* body = nullptr;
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

TaskGraph::TaskGraph(std::vector<Task> tasks)
    : count_(static_cast<int>(tasks.size())), effort_(effort_of(tasks)) {
  if (count_ < 2 || tbb::this_task_arena::max_concurrency() == 1) return;

  flow_ = std::make_unique<Flow>();
  for (int task = 0; task < count_; ++task) {
    auto& node = flow_->nodes.emplace_back(flow_->graph, [flow = flow_.get(), task](Signal signal) {
      (*flow->body)(task);
      return signal;
    });
    std::vector<int>& after = tasks[task].after;
    std::sort(after.begin(), after.end());
    after.erase(std::unique(after.begin(), after.end()), after.end());
    for (const int earlier : after) tbb::flow::make_edge(flow_->nodes[earlier], node);
    if (after.empty()) flow_->sources.push_back(task);
  }
}

TaskGraph::~TaskGraph() = default;

void TaskGraph::run(const std::function<void(int)>& body) {
  if (!flow_) {
    for (int task = 0; task < count_; ++task) body(task);
    return;
  }
  flow_->body = &body;
  for (const int source : flow_->sources) flow_->nodes[source].try_put({});
  flow_->graph.wait_for_all();
}

}  // namespace costshift
