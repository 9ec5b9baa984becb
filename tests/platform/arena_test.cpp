#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

#include "costshift/solve.h"
#include "platform/arena.h"
#include "platform/parallel.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(Arena, CancellingTheCallersTaskGroupLeavesARunWhole) {
  const Model model = testing::spin_glass(12, 12, 1);
  const double optimum = solve(model).solutions.at(0).score;
  for (const bool use_caller_arena : {true, false}) {
    for (const Heuristic heuristic : {Heuristic::kAuto, Heuristic::kMbeMm, Heuristic::kJglp}) {
      Options options;
      options.use_caller_arena = use_caller_arena;
      options.heuristic = heuristic;
      options.z = 8;
      Result result;
      testing::with_threads(3, [&] {
        tbb::task_group group;
        Control control;
        control.on_progress = [&](const Progress&) { group.cancel(); };
        const auto status =
            group.run_and_wait([&] { result = solve(model, options, {}, control); });
        EXPECT_EQ(status, tbb::canceled);
      });
      ASSERT_EQ(result.status, Status::kOptimal);
      EXPECT_NEAR(result.solutions[0].score, optimum, 1e-6);
    }
  }
}

TEST(Arena, AsksForNoMoreThreadsThanTheProcessAllows) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 3);
  run_in_arena({}, 16, [] { EXPECT_EQ(concurrency(), 3); });
  run_in_arena({}, 2, [] { EXPECT_EQ(concurrency(), 2); });
}

TEST(Arena, ALoopOnFewThreadsMakesEachCallOnceAndPassesOnAnException) {
  constexpr int kCalls = 200;
  testing::with_threads(8, [&] {
    for (const int threads : {1, 3}) {
      std::vector<std::atomic<int>> calls(kCalls);
      std::mutex mutex;
      std::set<int> slots;
      parallel_for_on(threads, kCalls, [&](int index) {
        ++calls[index];
        std::this_thread::sleep_for(std::chrono::microseconds(100));
        const std::lock_guard lock(mutex);
        slots.insert(tbb::this_task_arena::current_thread_index());
      });
      for (const std::atomic<int>& count : calls) EXPECT_EQ(count, 1);
      EXPECT_LT(*slots.rbegin(), threads);
      const auto fail = [](int) { throw std::runtime_error("a call failed"); };
      EXPECT_THROW(parallel_for_on(threads, kCalls, fail), std::runtime_error);
    }
  });
}

TEST(Arena, SortsStablyOnAnyNumberOfThreads) {
  const auto by_key = [](const auto& a, const auto& b) { return a.first < b.first; };
  for (const int count : {0, 5, 2049, 20011}) {
    std::vector<std::pair<int, int>> items(count);
    for (int index = 0; index < count; ++index) items[index] = {index * 7919 % 101, index};
    auto expected = items;
    std::ranges::sort(expected);
    for (const int threads : {1, 3, 8}) {
      auto sorted = items;
      testing::with_threads(threads, [&] { parallel_stable_sort(sorted, by_key); });
      EXPECT_EQ(sorted, expected) << count << " items on " << threads << " threads";
    }
  }
}

}  // namespace
}  // namespace costshift
