#include "engine/bucket_pass.h"

#include <algorithm>
#include <utility>

#include "platform/parallel.h"
#include "tables/parallel.h"

namespace costshift {

Effort for_each_bucket(const MiniBuckets& buckets, const Stop& stop,
                       const std::function<void(int)>& process) {
  constexpr double kTaskEntries = 1 << 14;
  constexpr double kCallEntries = 256;  // what a mini-bucket costs beyond its entries

  std::vector<TaskGraph::Task> tasks;
  std::vector<std::vector<int>> variables;
  std::vector<int> task_of(buckets.variable_count());
  std::vector<int> senders;
  double filled = kTaskEntries;
  for (int variable = buckets.variable_count() - 1; variable >= 0; --variable) {
    if (buckets.first_of(variable) == buckets.end_of(variable)) continue;
    senders.clear();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      for (const int child : buckets[node].children) {
        senders.push_back(task_of[buckets[child].variable()]);
      }
    }
    // A new branch must not join a task that waits for the old one.
    const int last = static_cast<int>(tasks.size()) - 1;
    const bool continues = std::find(senders.begin(), senders.end(), last) != senders.end();
    if (filled >= kTaskEntries || (!continues && !tasks.back().after.empty())) {
      tasks.emplace_back();
      variables.emplace_back();
      filled = 0;
    }
    task_of[variable] = static_cast<int>(tasks.size()) - 1;
    variables.back().push_back(variable);
    for (const int sender : senders) {
      if (sender != task_of[variable]) tasks.back().after.push_back(sender);
    }
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      tasks.back().add_table(buckets[node].entries);
      filled += buckets[node].entries + kCallEntries;
    }
  }

  TaskGraph graph(std::move(tasks), buckets.streams());
  graph.run([&](int task) {
    for (const int variable : variables[task]) {
      if (!stop.requested()) process(variable);
    }
  });
  stop.throw_if_requested();
  return graph.effort();
}

void for_each_mini_bucket(const MiniBuckets& buckets, int variable,
                          const std::function<void(int)>& process) {
  const int first = buckets.first_of(variable);
  const int count = buckets.end_of(variable) - first;
  // The largest comes first, and would keep one thread busy anyway.
  double rest = 0;
  for (int node = first + 1; node < first + count; ++node) rest += buckets[node].entries;
  parallel_for(
      count, [&](int index) { process(first + index); }, rest < kernels::task_size() ? count : 1);
}

}  // namespace costshift
