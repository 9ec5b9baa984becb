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

}  // namespace
}  // namespace costshift
