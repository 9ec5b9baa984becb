// Long, narrow models, which `auto` eliminates from both ends.
#include <gtest/gtest.h>

#include <algorithm>

#include "costshift/solve.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

bool has_run(const Result& result, const std::string& subsolver) {
  return std::ranges::count(result.statistics.subsolvers, subsolver, &SubsolverStatistics::name) >
         0;
}

/// Solves a strip on several numbers of threads, and compares that with plain bucket elimination.
void check_strip(const std::vector<std::string>& tune, bool shifts_costs) {
  const Model model = testing::spin_glass(500, 7, 1);
  Options options;
  options.method = Method::kBe;
  const double optimum = bound(model, options).upper_bound.value();
  options = {};
  options.tune = tune;
  Assignment of_one_thread;
  for (const int threads : {1, 2, 5}) {
    options.threads = threads;
    Result result;
    testing::with_threads(threads, [&] { result = solve(model, options); });
    ASSERT_EQ(result.status, Status::kOptimal);
    EXPECT_NEAR(result.solutions[0].score, optimum, 1e-6);
    EXPECT_EQ(result.order.size(), model.variable_count());
    EXPECT_EQ(has_run(result, "fglp"), shifts_costs);
    if (threads == 1) of_one_thread = result.solutions[0].assignment;
    EXPECT_EQ(result.solutions[0].assignment, of_one_thread);
    if (threads < 5) continue;
    // One chain of buckets would put the whole first pass, half of the work, on the critical path.
    const PhaseStatistics& eliminate = result.statistics.eliminate;
    EXPECT_LT(eliminate.critical_path, 0.45 * eliminate.work);
  }
}

TEST(NarrowModels, AreEliminatedBeforeAnyCostIsShifted) {
  check_strip({"mbe_first_from=1000"}, false);
}

TEST(NarrowModels, GoThroughTheRoundsIfEliminationIsNotExpectedToEndInTime) {
  Options options;
  options.time_limit = 1000;
  options.tune = {"mbe_first_from=1000", "mbe_entry_work=1e8"};
  std::stop_source stop;
  Control control;
  control.stop = stop.get_token();
  control.on_progress = [&](const Progress& progress) {
    if (progress.best != nullptr) stop.request_stop();
  };
  EXPECT_TRUE(has_run(solve(testing::spin_glass(500, 7, 1), options, {}, control), "fglp"));
}

TEST(NarrowModels, AreEliminatedFromBothEndsInARoundIfTheyAreWider) {
  check_strip({"mbe_first_from=1000", "mbe_first_entries=10", "mbe_most_bytes_kept=0"}, true);
}

}  // namespace
}  // namespace costshift
