#include "counting/counter.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

namespace costshift::counting {

Task whole_task(const FormulaGraph& graph) {
  Task task{{}, {}, graph.formula.variables(), std::vector<int>(graph.clause_scores.size())};
  std::iota(task.clauses.begin(), task.clauses.end(), 0);
  return task;
}

struct Counter::Step {
  Executor& executor;
  const Stop& stop;
  std::atomic<double> work_left;
  /// Guarded by the counter's mutex.
  std::vector<Worker*> idle{};
  std::atomic<int> running = 0;
};

Counter::Counter(Shared& shared, int threads) : shared_(shared), threads_(threads) {
  tasks_.push_back(whole_task(shared.graph));
  tasks_.back().target = {root_, 0};
}

bool Counter::run(double work, Executor& executor, const Stop& stop) {
  Step step{executor, stop, work};
  executor.run_and_wait([&] {
    const std::lock_guard lock(mutex_);
    for (Worker& worker : workers_) {
      if (!worker.has_task()) {
        step.idle.push_back(&worker);
        continue;
      }
      ++step.running;
      executor.spawn([this, &worker, &step] { work_on(worker, step); });
    }
    wake_idle_workers(step);
  });
  return root_->open_tasks == 0;
}

/// Under the mutex.
void Counter::wake_idle_workers(Step& step) {
  for (std::size_t task = 0; task < tasks_.size() && step.running < threads_; ++task) {
    if (step.idle.empty()) step.idle.push_back(&workers_.emplace_back(shared_));
    ++step.running;
    step.executor.spawn([this, worker = step.idle.back(), &step] { work_on(*worker, step); });
    step.idle.pop_back();
  }
}

/// If there is none, the worker is idle from then on, and another thread may take it.
bool Counter::take_task(Worker& worker, Step& step) {
  std::unique_lock lock(mutex_);
  if (tasks_.empty()) {
    step.idle.push_back(&worker);
    --step.running;
    return false;
  }
  const Task task = std::move(tasks_.front());
  tasks_.pop_front();
  lock.unlock();
  worker.start(task);
  return true;
}

void Counter::work_on(Worker& worker, Step& step) {
  while (step.work_left > 0 && !step.stop.requested()) {
    const double before = worker.work();
    if (!worker.has_task() && !take_task(worker, step)) return;
    worker.run(worker.work() + shared_.tuning.counting_slice);
    step.work_left -= worker.work() - before;
    if (step.running == threads_) continue;
    std::vector<Task> shared = worker.share_work();
    const std::lock_guard lock(mutex_);
    steals_ += shared.size();
    std::ranges::move(shared, std::back_inserter(tasks_));
    wake_idle_workers(step);
  }
}

Count Counter::sum() const {
  Count sum = root_->branches[0].count;
  sum.score += shared_.graph.formula.scores[kTrue];
  return sum;
}

std::vector<double> Counter::chances() const {
  return shared_.circuit.chances(root_->branches[0], shared_.graph.formula);
}

std::uint64_t Counter::nodes() const {
  std::uint64_t total = 0;
  for (const Worker& worker : workers_) total += worker.nodes();
  return total;
}

void Counter::fill(Statistics& statistics) const {
  statistics.steals = steals_;
  statistics.cache_evictions = shared_.cache.evictions();
  statistics.cache_hits = 0;
  for (const Worker& worker : workers_) statistics.cache_hits += worker.cache_hits();
}

}  // namespace costshift::counting
