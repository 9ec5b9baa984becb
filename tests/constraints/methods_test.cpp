#include <gtest/gtest.h>

#include "constraints/cores.h"
#include "constraints/weighting.h"
#include "tests/support/constrained_models.h"
#include "tests/support/constraint_stress.h"

namespace costshift {
namespace {

using testing::constraint_problem;
using testing::kThinning;

TEST(LagrangianSearch, AgreesWithEnumerationOnAnyThreadsAndInLittleMemory) {
  for (const int threads : {1, 2, 8}) {
    testing::LagrangianCounts counts;
    testing::with_threads(threads, [&] {
      const std::unique_ptr<Executor> executor = make_tbb_executor();
      for (int seed = 0; seed < 320 / kThinning && !HasFailure(); ++seed) {
        SCOPED_TRACE(seed);
        const Model model = seed % 8 == 0
                                ? testing::random_knapsacks(12, 3, seed)
                                : testing::random_constrained_model(1000 * threads + seed);
        testing::stress_lagrangian_search(model, threads, seed % 3 == 0 ? 0 : 1e9, *executor,
                                          counts);
      }
    });
    EXPECT_GT(counts.nodes, 400 / kThinning);
    EXPECT_GT(counts.fixed_values, 400 / kThinning);
  }
}

TEST(CoreSearch, ProvesTheOptimumOfAColouring) {
  double paid = 0;
  for (int seed = 0; seed < 40 / kThinning; ++seed) {
    const Model model = testing::random_colouring(7, 3, seed);
    const ConstraintProblem problem = constraint_problem(model);
    ASSERT_TRUE(problem.has_interchangeable_values);
    testing::BestCost best(problem);
    CoreSearch search(problem, 100, {}, best.goal(), Stop());
    EXPECT_FALSE(search.run(INFINITY, Stop()));
    EXPECT_EQ(search.bound(), testing::least_cost(model, problem));
    EXPECT_EQ(search.bound(), best.cost());
    paid += search.bound();
  }
  EXPECT_GT(paid, 40 / kThinning);
}

TEST(CoreSearch, BoundsAnyProblem) {
  int positive = 0;
  for (int seed = 0; seed < 400 / kThinning; ++seed) {
    const Model model = testing::random_constrained_model(seed);
    const ConstraintProblem problem = constraint_problem(model);
    testing::BestCost best(problem);
    CoreSearch search(problem, 1 + seed % 3, {}, best.goal(), Stop());
    search.run(INFINITY, Stop());
    EXPECT_LE(search.bound(), testing::least_cost(model, problem) + 1e-9) << seed;
    positive += search.bound() > 0 ? 1 : 0;
  }
  EXPECT_GT(positive, 80 / kThinning);
}

TEST(WeightedState, ForeseesWhatEachMoveChanges) {
  for (int seed = 0; seed < 200 / kThinning && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    ConstraintProblem source = constraint_problem(testing::random_constrained_model(seed));
    source.permutations.clear();
    std::ranges::replace(source.costs, INFINITY, 0);
    const WeightedState::Index index(source);
    WeightedState state(index, {source.first_literal.begin(), source.first_literal.end() - 1});
    Random random(seed);
    for (int step = 0; step < 100; ++step) {
      const int literal = random.below(source.literal_count());
      const int old = state.literal(source.variable_of[literal]);
      if (old == literal) continue;
      const double loss = state.loss_of(literal);
      const double cost = state.cost() + state.cost_of(literal);
      state.move(literal);
      ASSERT_NEAR(state.cost(), cost, 1e-9);
      ASSERT_NEAR(state.loss_of(old), -loss, 1e-9);
      testing::expect_same_cost(state.is_feasible() ? state.cost() + state.penalties() : INFINITY,
                                source.cost(state.assignment()));
      state.raise_broken_weights();
    }
    WeightedState afresh = state;
    afresh.lower_weights(1);
    for (int literal = 0; literal < source.literal_count(); ++literal) {
      ASSERT_NEAR(state.loss_of(literal), afresh.loss_of(literal), 1e-9);
    }
  }
}

TEST(WeightingSearch, FindsNearlyEveryOptimumOfSmallModels) {
  const int models = 200;
  const ConstraintTuning tuning;
  int found = 0;
  std::uint64_t swaps = 0;
  for (int seed = 0; seed < models; ++seed) {
    const Model model = testing::random_constrained_model(seed);
    const ConstraintProblem problem = constraint_problem(model);
    const WeightedState::Index index(problem);
    testing::BestCost best(problem);
    WeightingSearch search(index, tuning, best.goal(), Random(seed));
    search.run(1e6, Stop());
    found += best.cost() <= testing::least_cost(model, problem) + 1e-8 ? 1 : 0;
    swaps += search.swaps();
  }
  EXPECT_GE(found, 0.9 * models);
  EXPECT_GT(swaps, 0);
}

}  // namespace
}  // namespace costshift
