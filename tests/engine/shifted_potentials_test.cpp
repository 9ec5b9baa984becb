#include "graph/shifted_potentials.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "engine/beliefs.h"
#include "engine/fglp.h"
#include "engine/sweeper.h"
#include "graph/table_set.h"
#include "presolve/condition.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

TEST(ShiftedPotentials, ComeOutOfEachSweepWithTheBitsOfTablesShiftedInPlace) {
  const Stop stop;
  int tightened = 0;
  for (int seed = 0; seed < 400 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = testing::random_model(seed);
    const Problem problem = condition(model, {}, stop).problem;
    if (problem.constant == kImpossible) continue;
    TableSet dense(problem);
    ShiftedPotentials shifted(problem);
    Sweeper in_place(dense, fglp_updates(dense, stop), stop);
    Sweeper apart(shifted, fglp_updates(shifted, stop), stop);
    const double first_bound = apart.bound();
    for (const double temperature : {0.5, 0.1, 0.0, 0.0}) {
      in_place.sweep({.temperature = temperature});
      apart.sweep({.temperature = temperature});
      ASSERT_EQ(apart.bound(), in_place.bound());
    }
    std::vector<double> scratch;
    for (int table = 0; table < dense.count(); ++table) {
      ASSERT_TRUE(std::ranges::equal(shifted.read(table, scratch), dense.scores(table)));
    }
    const Assignment decoded = decode(shifted, stop);
    ASSERT_EQ(decoded, decode(dense, stop));
    ASSERT_EQ(shifted.score(decoded), problem.score(decoded));
    ASSERT_GE(apart.bound(), testing::enumerate_optimum(problem));
    tightened += apart.bound() < first_bound ? 1 : 0;
  }
  EXPECT_GT(tightened, 100 / testing::kThinning);
}

TEST(SequentialSweeps, KeepEveryScoreAndHaveTheSameBitsOnAnyThreads) {
  const Stop stop;
  for (int seed = 0; seed < 200 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const bool is_large = seed % 50 == 0;
    const Model model = is_large ? testing::spin_glass(30, 200, seed) : testing::random_model(seed);
    const Problem problem = condition(model, {}, stop).problem;
    if (problem.constant == kImpossible) continue;
    const auto bound_on = [&](int threads) {
      double bound = 0;
      testing::with_threads(threads, [&] {
        ShiftedPotentials tables(problem);
        Sweeper sweeper(tables, fglp_updates(tables, stop), stop, kAnyStreams, true);
        sweeper.overlap_sweeps(std::array<SweepRule, 3>{SweepRule{.temperature = 0.1}});
        bound = sweeper.bound();
        const Assignment decoded = decode(tables, stop);
        EXPECT_EQ(tables.score(decoded), problem.score(decoded));
      });
      return bound;
    };
    if (is_large) {
      EXPECT_EQ(bound_on(1), bound_on(4));
    } else {
      EXPECT_GE(bound_on(1), testing::enumerate_optimum(problem));
    }
  }
}

TEST(SequentialSweeps, SolveAChainInOne) {
  const Stop stop;
  const Problem problem = condition(testing::spin_glass(1, 16, 1), {}, stop).problem;
  for (const bool is_sequential : {false, true}) {
    TableSet tables(problem);
    Sweeper sweeper(tables, fglp_updates(tables, stop), stop, kAnyStreams, is_sequential);
    sweeper.sweep({});
    EXPECT_EQ(sweeper.bound() < testing::enumerate_optimum(problem) + 1e-9, is_sequential);
  }
}

}  // namespace
}  // namespace costshift
