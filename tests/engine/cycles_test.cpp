#include "engine/cycles.h"

#include <gtest/gtest.h>

#include "engine/beliefs.h"
#include "engine/tightening.h"
#include "presolve/condition.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

constexpr CycleSearch kThorough{.most_cycles = 100, .reach = 1000, .most_triangle_entries = 125};

/// Adds triangles and tightens, and returns the bound.
double pursue(Problem& problem, const TighteningPlan& plan, int& triangles) {
  const Stop stop;
  const TableSet before(problem);
  for (const Scope& scope : frustrated_triangles(before, decode(before, stop), kThorough, stop)) {
    problem.tables.push_back({scope, std::vector<double>(entry_count(scope, problem.domains), 0)});
    ++triangles;
  }
  TableSet tables(problem);
  Sweeper sweeper(tables, pair_updates(tables, stop), stop);
  if (sweeper.active_tables() > 0) tighten(sweeper, plan, [](int, double, bool) { return true; });
  tables.copy_to(problem);
  return sweeper.bound();
}

TEST(Cycles, ARingIsTriangulatedOnlyIfFrustratedAndThenLosesItsWeakestLink) {
  for (const int length : {3, 4, 7, 8}) {
    Problem ring{.domains = std::vector<int>(length, 2), .tables = {}, .quantum = 0x1p-40};
    for (int variable = 0; variable < length; ++variable) {
      const double loss = variable == 1 ? -1 : -3;
      const int next = (variable + 1) % length;
      ring.tables.push_back(
          {{std::min(variable, next), std::max(variable, next)}, {loss, 0, 0, loss}});
    }
    int triangles = 0;
    const double bound = pursue(ring, {.sweeps = 400}, triangles);
    EXPECT_EQ(triangles, length % 2 == 1 ? length - 2 : 0);
    EXPECT_NEAR(bound, length % 2 == 1 ? -1 : 0, 1e-3) << length;
  }
}

TEST(Cycles, NoScoreChangesEvenWithMomentum) {
  int triangles = 0;
  for (int seed = 0; seed < 300 / testing::kThinning; ++seed) {
    const Model model =
        seed % 2 == 0 ? testing::spin_glass(3, 3, seed) : testing::random_model(seed);
    const Problem original = condition(model, {}, Stop()).problem;
    Problem problem = original;
    pursue(problem, {.sweeps = 10}, triangles);
    const double bound =
        pursue(problem, {.sweeps = 60, .temperature = 0.02, .has_momentum = true}, triangles);
    testing::for_each_assignment(problem.domains, [&](const Assignment& assignment) {
      ASSERT_EQ(problem.score(assignment), original.score(assignment)) << seed;
      ASSERT_GE(bound, original.score(assignment)) << seed;
    });
  }
  EXPECT_GT(triangles, 300 / testing::kThinning);
}

}  // namespace
}  // namespace costshift
