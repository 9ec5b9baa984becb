#include "engine/task_graph.h"

#include <gtest/gtest.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

#include "engine/scratch.h"
#include "platform/arena.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(TaskGraph, HoldsScratchOnlyForItsStreams) {
  constexpr int kStreams = 3;
  testing::with_threads(8, [&] {
    Scratch scratch;
    std::mutex mutex;
    std::set<double*> rooms;
    std::atomic<int> done = 0;
    TaskGraph graph(std::vector<TaskGraph::Task>(300, {{1, 1}, {}}), kStreams);
    graph.run([&](int task) {
      double* const room = scratch.room_for(1);
      *room = task;
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      done += *room == task ? 1 : 0;
      const std::lock_guard lock(mutex);
      rooms.insert(room);
    });
    EXPECT_EQ(done, 300);
    EXPECT_EQ(rooms.size(), kStreams);
  });
}

TEST(TaskGraph, LeavesTheCallersTasksAloneInTheCallersArena) {
  Options options;
  options.use_caller_arena = true;
  testing::with_threads(2, [&] {
    const std::thread::id caller = std::this_thread::get_id();
    std::atomic<bool> is_inside = false;
    std::atomic<int> taken_up = 0;
    tbb::task_group callers_work;
    run_in_arena(options, 2, [&] {
      TaskGraph graph(std::vector<TaskGraph::Task>(2, {{1, 1}, {}}));
      std::atomic<int> started = 0;
      is_inside = true;
      // Each thread takes one task. The worker then offers the caller other work while it waits.
      graph.run([&](int) {
        ++started;
        while (started < 2) std::this_thread::yield();
        if (std::this_thread::get_id() == caller) return;
        tbb::task_arena(tbb::task_arena::attach()).enqueue(callers_work.defer([&] {
          if (is_inside && std::this_thread::get_id() == caller) ++taken_up;
        }));
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
      });
      is_inside = false;
    });
    callers_work.wait();
    EXPECT_EQ(taken_up, 0);
  });
}

TEST(TaskGraph, KeepsItsOrderAndRunsAgainAfterAnException) {
  constexpr int kTasks = 500;
  constexpr int kFailing = 200;
  std::vector<TaskGraph::Task> tasks(kTasks, {{1, 1}, {}});
  for (int task = 7; task < kTasks; ++task) tasks[task].after = {task - 7, task / 2, task - 7};
  testing::with_threads(4, [&] {
    TaskGraph graph(tasks);
    const auto fail = [](int task) {
      if (task == kFailing) throw std::runtime_error("a task failed");
    };
    EXPECT_THROW(graph.run(fail), std::runtime_error);
    std::vector<std::atomic<int>> runs(kTasks);
    graph.run([&](int task) {
      for (const int earlier : tasks[task].after) EXPECT_EQ(runs[earlier], 1);
      ++runs[task];
    });
    for (const std::atomic<int>& count : runs) EXPECT_EQ(count, 1);
  });
}

}  // namespace
}  // namespace costshift
