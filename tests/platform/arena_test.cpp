#include <gtest/gtest.h>
#include <tbb/task_group.h>

#include "costshift/solve.h"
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

}  // namespace
}  // namespace costshift
