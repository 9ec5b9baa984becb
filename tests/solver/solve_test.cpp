#include "costshift/solve.h"

#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <array>
#include <cmath>
#include <set>

#include "tests/support/random_models.h"

namespace costshift {
namespace {

using testing::enumerate_scores;
using testing::random_evidence;

Model any_model(int seed) {
  return seed % 4 == 3 ? testing::random_cost_model(seed) : testing::random_model(seed);
}

Options varied_options(int seed, int threads) {
  Options options;
  options.threads = threads;
  options.seed = seed;
  options.heuristic = static_cast<Heuristic>(std::max(0, seed % 7 - 1));
  options.method = static_cast<Method>(seed % 6);
  if (seed % 5 > 0) options.z = seed % 5 - 1;
  if (seed % 3 > 0) options.iterations = 1 + seed % 13;
  if (seed % 11 < 4) options.cache_size = std::array{0, 64, 256, 4096}[seed % 11];
  options.schedule = seed % 9 < 2 ? Schedule::kPaper : Schedule::kAnnealed;
  options.simplify = seed % 13 < 9;
  options.local_search = seed % 17 < 6;
  return options;
}

void check_solutions(const Model& model, const Evidence& evidence, const Result& result) {
  for (const Solution& solution : result.solutions) {
    ASSERT_EQ(solution.score, model.score(solution.assignment));
    for (const auto& [variable, value] : evidence) ASSERT_EQ(solution.assignment[variable], value);
  }
}

class AgainstEnumeration : public ::testing::TestWithParam<int> {
 protected:
  template <typename Check>
  void for_each_model(int count, Check check) {
    const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, GetParam());
    count /= testing::kThinning;
    for (int seed = GetParam() * count; seed < (GetParam() + 1) * count && !HasFailure(); ++seed) {
      SCOPED_TRACE(seed);
      const Model model = any_model(seed);
      const Evidence evidence = random_evidence(model, seed);
      check(model, evidence, varied_options(seed, GetParam()), enumerate_scores(model, evidence));
    }
  }
};

TEST_P(AgainstEnumeration, EveryHeuristicProvesTheOptimum) {
  std::uint64_t split_buckets = 0;
  for_each_model(1500, [&](const Model& model, const Evidence& evidence, const Options& options,
                           const std::vector<double>& scores) {
    const Result result = solve(model, options, evidence);
    split_buckets += result.statistics.split_buckets;
    ASSERT_EQ(result.stop_reason, StopReason::kCompleted);
    ASSERT_EQ(result.status, scores.empty() ? Status::kInfeasible : Status::kOptimal);
    ASSERT_EQ(result.upper_bound.has_value(), !scores.empty());
    if (scores.empty()) return;
    check_solutions(model, evidence, result);
    ASSERT_NEAR(result.solutions.at(0).score, scores[0], 1e-6);
    ASSERT_GE(result.upper_bound.value_or(kImpossible) + 1e-12, scores[0]);
  });
  EXPECT_GT(split_buckets, 1000 / testing::kThinning);
}

TEST_P(AgainstEnumeration, EveryBoundIsValid) {
  for_each_model(1000, [](const Model& model, const Evidence& evidence, const Options& options,
                          const std::vector<double>& scores) {
    const Result result = bound(model, options, evidence);
    check_solutions(model, evidence, result);
    if (scores.empty()) {
      ASSERT_TRUE(result.solutions.empty());
      return;
    }
    ASSERT_GE(result.upper_bound.value_or(kImpossible) + 1e-12, scores[0]);
    ASSERT_TRUE(options.method != Method::kBe || result.status == Status::kOptimal);
    if (result.status == Status::kOptimal) {
      ASSERT_NEAR(result.solutions[0].score, scores[0], 1e-6);
    }
  });
}

TEST_P(AgainstEnumeration, TheBestSolutionsAreExactWithTies) {
  for_each_model(600, [](const Model& model, const Evidence& evidence, Options options,
                         const std::vector<double>& scores) {
    options.solutions = 2 + static_cast<int>(options.seed % 40);
    const Result result = solve(model, options, evidence);
    check_solutions(model, evidence, result);
    ASSERT_EQ(result.solutions.size(), std::min<std::size_t>(options.solutions, scores.size()));
    std::set<Assignment> distinct;
    for (const Solution& solution : result.solutions) {
      ASSERT_NEAR(solution.score, scores[distinct.size()], 1e-9);
      ASSERT_TRUE(distinct.insert(solution.assignment).second);
    }
  });
}

INSTANTIATE_TEST_SUITE_P(Threads, AgainstEnumeration, ::testing::Values(1, 2, 8));

/// Too large to enumerate, so exact elimination, itself checked above, is the oracle.
TEST(Solve, AgreesWithExactEliminationWhereThievesAndRoundsAreNeeded) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  std::uint64_t steals = 0;
  for (int seed = 0; seed < 36 / testing::kThinning; ++seed) {
    const Model model = testing::spin_glass(seed % 6 == 0 ? 15 : 8, seed % 6 == 0 ? 15 : 9, seed);
    Options options;
    options.method = Method::kBe;
    const double optimum = bound(model, options).solutions.at(0).score;
    options.threads = seed % 4 == 0 ? 2 : 8;
    options.heuristic = static_cast<Heuristic>(seed % 6);
    if (options.heuristic != Heuristic::kAuto) options.z = 3;
    const Result result = solve(model, options);
    steals += result.statistics.steals;
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, optimum, 1e-6) << seed;
  }
  EXPECT_GT(steals, 0);
}

TEST(Solve, HugeNegativeLogarithmsDoNotSwampTheOthers) {
  for (int seed = 0; seed < 60; ++seed) {
    Model model = testing::spin_glass(3, 4, seed);
    for (int variable = 0; variable + 5 < 12; ++variable) {
      model.add_scores({variable, variable + 5}, {0, -1e30, 0, 0});
    }
    const Result result = solve(model, varied_options(seed, 1));
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, enumerate_scores(model)[0], 1e-6) << seed;
  }
}

TEST(Bound, HasTheSameBitsAtAnyThreadCount) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  const Model model = testing::spin_glass(24, 24, 7);
  for (const Method method : {Method::kMbeMm, Method::kLp, Method::kFglp, Method::kJglp}) {
    std::set<std::optional<double>> bounds;
    for (const int threads : {1, 2, 8}) {
      Options options;
      options.method = method;
      options.threads = threads;
      options.z = method == Method::kJglp ? 8 : 15;
      options.iterations = 6;
      bounds.insert(bound(model, options).upper_bound);
    }
    EXPECT_EQ(bounds.size(), 1);
  }
}

}  // namespace
}  // namespace costshift
