#include "engine/sums/backward_pass.h"

#include <utility>

#include "engine/task_graph.h"

namespace costshift {

void for_each_bucket_backward(const MiniBuckets& buckets, const std::function<void(int)>& process) {
  constexpr double kEntriesOfTask = 1 << 14;
  constexpr double kEntriesOfCall = 256;

  // Variables are in preorder, so a run of them is mostly one branch.
  std::vector<TaskGraph::Task> tasks;
  std::vector<int> starts;
  std::vector<int> task_of(buckets.variable_count());
  double filled = kEntriesOfTask;
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    if (filled >= kEntriesOfTask) {
      tasks.emplace_back();
      starts.push_back(variable);
      filled = 0;
    }
    task_of[variable] = static_cast<int>(tasks.size()) - 1;
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      const std::span<const int> scope = buckets[node].scope;
      tasks.back().add_table(buckets[node].entries);
      filled += buckets[node].entries + kEntriesOfCall;
      if (scope.size() == 1) continue;
      const int receiver = task_of[scope[scope.size() - 2]];
      if (receiver != task_of[variable]) tasks.back().after.push_back(receiver);
    }
  }
  starts.push_back(buckets.variable_count());
  TaskGraph(std::move(tasks)).run([&](int task) {
    for (int variable = starts[task]; variable < starts[task + 1]; ++variable) process(variable);
  });
}

}  // namespace costshift
