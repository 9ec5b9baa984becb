#include "engine/task_graph.h"

#include <gtest/gtest.h>

#include <atomic>
#include <mutex>
#include <set>
#include <thread>

#include "engine/scratch.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(TaskGraph, HoldsScratchOnlyForItsLanes) {
  constexpr int kLanes = 3;
  testing::with_threads(8, [&] {
    Scratch scratch;
    std::mutex mutex;
    std::set<double*> rooms;
    std::atomic<int> done = 0;
    TaskGraph graph(std::vector<TaskGraph::Task>(300, {{1, 1}, {}}), kLanes);
    graph.run([&](int task) {
      double* const room = scratch.room_for(1);
      *room = task;
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      done += *room == task ? 1 : 0;
      const std::lock_guard lock(mutex);
      rooms.insert(room);
    });
    EXPECT_EQ(done, 300);
    EXPECT_EQ(rooms.size(), kLanes);
  });
}

}  // namespace
}  // namespace costshift
