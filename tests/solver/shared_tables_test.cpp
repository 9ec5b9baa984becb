// Models in which many tables share one potential, as those of an image do.
#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "costshift/solve.h"
#include "graph/random.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

/// Each pixel has costs of its own, and neighbours pay for the distance between their labels.
Model strip_of_pixels(int rows, int columns, int labels, std::uint64_t seed) {
  Random random(seed);
  Model model;
  model.set_cost_scale({});
  std::vector<double> distances(static_cast<std::size_t>(labels) * labels);
  for (int entry = 0; entry < labels * labels; ++entry) {
    distances[entry] = -2.0 * std::min(3, std::abs(entry / labels - entry % labels));
  }
  for (int pixel = 0; pixel < rows * columns; ++pixel) {
    std::vector<double> own(labels);
    for (double& score : own) score = -random.below(40);
    model.add_scores({model.add_variable(labels)}, own);
    if (pixel % rows > 0) model.add_scores({pixel - 1, pixel}, distances);
    if (pixel >= rows) model.add_scores({pixel - rows, pixel}, distances);
  }
  return model;
}

std::size_t distinct_pairwise_potentials(const Problem& problem) {
  std::set<const double*> potentials;
  for (const Table& table : problem.tables) {
    if (table.scope.size() == 2) potentials.insert(table.scores.data());
  }
  return potentials.size();
}

TEST(Potential, IsCopiedOnlyWhenOneOfItsOwnersChangesIt) {
  Potential first{1, 2, 3};
  const Potential second = first;
  EXPECT_EQ(first.data(), second.data());
  first.edit()[0] = 7;
  EXPECT_EQ(first[0], 7);
  EXPECT_EQ(second[0], 1);
  const double* own = first.data();
  EXPECT_EQ(first.edit().data(), own);
}

TEST(SharedTables, StaySharedThroughConditioningAndRenumbering) {
  const Model model = strip_of_pixels(3, 20, 8, 1);
  EXPECT_LT(model.bytes(), unshared_bytes(model) / 2);
  testing::with_threads(1, [&] {
    const Problem problem = condition(model, {{7, 2}}, Stop()).problem;
    EXPECT_EQ(distinct_pairwise_potentials(problem), 1);
    std::vector<int> order(problem.variable_count());
    std::iota(order.begin(), order.end(), 0);
    // A table whose two variables change places is transposed, once for all that shared it.
    EXPECT_LE(distinct_pairwise_potentials(arrange(problem, order, Stop()).problem), 2);
  });
}

TEST(SharedTables, StaySharedHoweverManyTakeTurns) {
  constexpr int kPotentials = 300;
  std::vector<Potential> potentials;
  for (int index = 0; index < kPotentials; ++index) {
    potentials.emplace_back(400, 1).edit()[index] = 2;
  }
  for (const bool repeats_in_full : {false, true}) {
    Model model;
    model.add_variable(20);
    for (int index = 0; index < 40 * kPotentials; ++index) {
      const Potential& scores = potentials[index % kPotentials];
      const std::vector scope{model.add_variable(20), index};
      repeats_in_full ? model.add_scores(scope, {scores.begin(), scores.end()})
                      : model.add_potential(scope, scores);
    }
    EXPECT_LT(model.bytes(), unshared_bytes(model) / 5);
    if (repeats_in_full) continue;
    testing::with_threads(4, [&] {
      EXPECT_EQ(distinct_pairwise_potentials(condition(model, {}, Stop()).problem), kPotentials);
    });
  }
}

TEST(SharedTables, AreSolvedAndBoundedWhereCopiesWouldNotFit) {
  for (int seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = strip_of_pixels(1 + seed % 2, 600, 40, seed);
    const Evidence evidence{{5, 1}};
    Options options;
    options.threads = 1 + seed / 2;
    options.method = Method::kBe;
    const double optimum = bound(model, options, evidence).solutions.at(0).score;

    options.memory_limit = 24 << 20;
    options.tune = {"pairwise_fewest_variables=1e9"};  // as if it had wider tables too
    const Result solved = solve(model, options, evidence);
    EXPECT_LT(solved.statistics.table_bytes, unshared_bytes(model) / 4);
    EXPECT_GE(solved.upper_bound.value(), optimum);
    if (solved.status == Status::kOptimal) {
      EXPECT_EQ(solved.solutions.at(0).score, optimum);
    } else {
      EXPECT_EQ(seed % 2, 1) << "on a chain the relaxation is tight";
      EXPECT_EQ(solved.stop_reason, StopReason::kMemoryLimit);
      EXPECT_NEAR(solved.solutions.at(0).score, optimum, -optimum / 100);
    }

    options.method = Method::kFglp;
    options.iterations = 20;
    const Result bounded = bound(model, options, evidence);
    options.memory_limit.reset();
    EXPECT_LT(bounded.statistics.table_bytes, unshared_bytes(model) / 4);
    EXPECT_EQ(bounded.upper_bound, bound(model, options, evidence).upper_bound);
  }
}

}  // namespace
}  // namespace costshift
