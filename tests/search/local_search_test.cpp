#include "search/local/local_search.h"

#include <gtest/gtest.h>

#include "presolve/condition.h"
#include "search/local/neighbourhood.h"
#include "search/local/region_solver.h"
#include "tests/support/random_models.h"
#include "tests/support/shaped_models.h"

namespace costshift {
namespace {

TEST(LocalSearch, ReachesTheEnumeratedOptimumAndScoresItsBestRight) {
  const Stop stop;
  for (int seed = 0; seed < 300 / testing::kThinning; ++seed) {
    const Problem problem = condition(testing::random_model(seed), {}, stop).problem;
    LocalSearch search(problem, 2, seed);
    double heard = kImpossible;
    search.improve(5e5, stop, [&] { heard = search.best_score(); });
    const double optimum = testing::enumerate_optimum(problem);
    ASSERT_EQ(heard, search.best_score()) << seed;
    if (optimum == kImpossible) {
      ASSERT_EQ(heard, kImpossible) << seed;
      continue;
    }
    ASSERT_NEAR(heard, problem.score(search.best()), 1e-9) << seed;
    ASSERT_NEAR(heard, optimum, 1e-9) << seed;
  }
}

TEST(LocalSearch, ReachesTheOptimumOfPermutationsAndLargeDomains) {
  const Stop stop;
  for (int seed = 0; seed < 40 / testing::kThinning; ++seed) {
    const auto shape = seed % 2 == 0 ? testing::Shape::kPermutation : testing::Shape::kLargeDomains;
    const testing::ShapedModel shaped = testing::shaped_model(shape, seed);
    const Reduced conditioned = condition(shaped.model, {}, stop);
    LocalSearch search(conditioned.problem, 2, seed);
    search.improve(3e7, stop, {});
    const double found = shaped.model.score(conditioned.postsolve.restore(search.best()));
    ASSERT_TRUE(is_same_score(found, testing::exact_optimum(shaped), 0)) << seed;
  }
}

TEST(Neighbourhood, NeverLosesAndOftenReachesTheOptimumOfASmallModel) {
  const Stop stop;
  int optimal = 0;
  for (int seed = 0; seed < 200; ++seed) {
    const Problem problem = condition(testing::spin_glass(3, 3, seed), {}, stop).problem;
    const Landscape landscape(problem);
    Random random(seed);
    Assignment values(9, 0);
    for (int size = 2; size <= 20; ++size) {
      const double before = problem.score(values);
      improve_neighbourhood(landscape, size, values, random, stop);
      ASSERT_GE(problem.score(values), before) << seed;
    }
    optimal += problem.score(values) == testing::enumerate_optimum(problem) ? 1 : 0;
  }
  EXPECT_GT(optimal, 150);
}

TEST(LocalSearch, WalksTheSameWayAtAnyThreadCount) {
  const Stop stop;
  const Problem problem = condition(testing::spin_glass(30, 30, 1), {}, stop).problem;
  std::vector<Assignment> found;
  for (const int threads : {1, 8}) {
    testing::with_threads(threads, [&] {
      LocalSearch search(problem, 4, 1);
      search.improve(2e7, stop, {});
      found.push_back(search.best());
    });
  }
  EXPECT_EQ(found[0], found[1]);
}

TEST(RegionSolver, FindsTheBestValuesOfItsRegion) {
  const Stop stop;
  for (int seed = 0; seed < 100; ++seed) {
    const Problem problem = condition(testing::spin_glass(3, 4, seed), {}, stop).problem;
    const Landscape landscape(problem);
    Random random(seed);
    const Assignment start(problem.variable_count(), seed % 2);
    Region region(landscape);
    region.draw({.max_variables = 10, .max_entries = 4 << seed % 3, .max_values = 2}, start,
                random);
    Assignment values = start;
    RegionSolver(landscape).solve(region, 0, landscape.penalty(), values, random);

    double best = kImpossible;
    testing::for_each_assignment(problem.domains, [&](const Assignment& assignment) {
      for (int variable = 0; variable < problem.variable_count(); ++variable) {
        if (region.rank(variable) == Region::kOutside && assignment[variable] != start[variable])
          return;
      }
      best = std::max(best, problem.score(assignment));
    });
    ASSERT_GT(region.size(), 2);
    ASSERT_NEAR(problem.score(values), best, 1e-9) << seed;
  }
}

}  // namespace
}  // namespace costshift
