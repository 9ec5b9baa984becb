#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <future>
#include <thread>

#include "costshift/sums.h"
#include "engine/sums/exact.h"
#include "solver/run.h"
#include "solver/scheduler/side_by_side.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using testing::spin_glass;

Options weak_search() {
  Options options;
  options.heuristic = Heuristic::kMbe;
  options.z = 2;
  return options;
}

double exact_optimum(const Model& model) {
  Options options;
  options.method = Method::kBe;
  return bound(model, options).solutions.at(0).score;
}

TEST(Run, IsValidWhereverItIsStopped) {
  const Model model = spin_glass(13, 13, 3);
  const double optimum = exact_optimum(model);
  int stopped = 0;
  for (int events = 0; events < 60; ++events) {
    std::stop_source source;
    int seen = 0;
    double last_bound = -kImpossible;
    Control control;
    control.stop = source.get_token();
    control.on_progress = [&](const Progress& progress) {
      const double bound = progress.upper_bound.value_or(-kImpossible);
      EXPECT_GE(bound + 1e-9, optimum);
      EXPECT_LE(bound, last_bound + 1e-9);
      last_bound = bound;
      if (seen++ == events / 2) source.request_stop();
    };
    Options options;
    options.heuristic = events % 2 == 0 ? Heuristic::kAuto : Heuristic::kFglpJglpMbeMm;
    const Result result = solve(model, options, {}, control);
    stopped += result.stop_reason == StopReason::kInterrupted ? 1 : 0;
    EXPECT_GE(result.upper_bound.value_or(optimum) + 1e-9, optimum);
    EXPECT_TRUE(result.status != Status::kOptimal || result.solutions[0].score > optimum - 1e-6);
  }
  EXPECT_GT(stopped, 20);
}

TEST(Run, GivesManyThreadsTheZOfOne) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 32);
  const Model model = spin_glass(22, 22, 1);
  Options options;
  options.iterations = 5;
  options.order_trials = 1;
  options.z = 16;
  for (const Method method : {Method::kJglp, Method::kMbeMm}) {
    options.method = method;
    options.threads = 1;
    options.memory_limit.reset();
    const Result alone = bound(model, options);
    // Room for the stacks and a few streams, but not for 32.
    options.threads = 32;
    options.memory_limit = alone.statistics.table_bytes + (25 << 20);
    const Result together = bound(model, options);
    EXPECT_EQ(together.z, 16);
    EXPECT_EQ(together.upper_bound, alone.upper_bound);
  }
}

TEST(Run, UsesFewerThreadsWhereOnlyThoseFit) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 64);
  const Model model = spin_glass(8, 8, 1);
  Options options;
  options.threads = 64;
  options.memory_limit = 16 << 20;
  const Result best = solve(model, options);
  EXPECT_EQ(best.status, Status::kOptimal);
  EXPECT_EQ(best.threads, 16);
  EXPECT_EQ(marginals(model, options).status, SumStatus::kExact);
  EXPECT_EQ(marginal_map(model, options, {.query = {{0, 1}}}).status, Status::kOptimal);
}

TEST(Run, StartsAgainOnFewerThreadsAfterASubsolverIsRefusedAndStillKeepsItsTimeLimit) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 4);
  const Model model;
  const Control control;
  Options options;
  options.threads = 4;
  options.time_limit = 2;
  costshift::Run run(model, options, control);
  const Result result = run.execute([&] {
    const auto refused = [] { throw MemoryLimitError("too many threads"); };
    if (run.threads() > 1) run_side_by_side(run, {refused, [] {}});
    while (!run.stop().requested()) std::this_thread::yield();
    run.stop().throw_if_requested();
  });
  EXPECT_EQ(result.threads, 1);
  EXPECT_EQ(result.stop_reason, StopReason::kTimeLimit);
}

TEST(Run, ARefusalNamesTheLimitThatWasGiven) {
  Options options;
  options.threads = 1;
  options.memory_limit = 16 << 20;
  options.time_limit = 0.05;
  int refusals = 0;
  for (int side = 24; side <= 56; side += 2) {
    const Model model = spin_glass(side, side, 1);
    try {
      marginal_map(model, options, {.likelihoods = {{0, {1, 2}}}, .query = {{0, 1}}});
    } catch (const MemoryLimitError& error) {
      ++refusals;
      EXPECT_THAT(error.what(), ::testing::Not(::testing::ContainsRegex("limit is 1[0-57-9] MiB")));
    }
  }
  EXPECT_GT(refusals, 0);
}

TEST(Run, AListThatALimitCutsShortIsNotCalledOptimal) {
  const Model model = spin_glass(7, 7, 1);
  Options options = weak_search();
  options.threads = 1;
  options.solutions = 30;
  const Result whole = solve(model, options);
  ASSERT_EQ(whole.status, Status::kOptimal);
  int cut_after_the_optimum = 0;
  for (int twentieths = 1; twentieths < 20; ++twentieths) {
    options.node_limit = whole.nodes * twentieths / 20;
    const Result part = solve(model, options);
    EXPECT_EQ(part.status, Status::kFeasible);
    cut_after_the_optimum += part.solutions.size() > 1 ? 1 : 0;
  }
  EXPECT_GT(cut_after_the_optimum, 0);
}

TEST(Run, PlansForTheLeavesOfAStarInLinearMemory) {
  constexpr int kLeaves = 3000;
  Model model;
  Question question{.query = std::vector<int>()};
  model.add_variable(2);
  for (int leaf = 1; leaf <= kLeaves; ++leaf) {
    question.query->push_back(model.add_variable(2));
    model.add_factor({0, leaf}, {0.9, 0.1, 0.4, 0.6});
  }
  const Result result = marginal_map(model, {}, question);
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_NEAR(result.solutions.at(0).score, kLeaves * std::log10(0.9), 1e-6);

  // With the hub eliminated first, whole buckets would hold every pair of leaves.
  Problem star{std::vector(kLeaves + 1, 2), {}};
  for (int leaf = 0; leaf < kLeaves; ++leaf) star.tables.push_back({{leaf, kLeaves}, {}});
  EXPECT_LT(whole_buckets(star, Stop()).bytes(), 1000.0 * kLeaves);
}

TEST(Run, NamesTheLimitThatEndedIt) {
  const Model model = spin_glass(30, 30, 1);
  Options options = weak_search();
  options.node_limit = 5000;
  const Result by_nodes = solve(model, options);
  EXPECT_EQ(by_nodes.stop_reason, StopReason::kNodeLimit);
  EXPECT_EQ(by_nodes.status, Status::kFeasible);

  options.node_limit.reset();
  options.time_limit = 0.05;
  EXPECT_EQ(solve(model, options).stop_reason, StopReason::kTimeLimit);

  options.time_limit.reset();
  options.iterations = 3;
  const Result by_sweeps = bound(model, options);
  EXPECT_EQ(by_sweeps.stop_reason, StopReason::kIterationLimit);
  EXPECT_EQ(by_sweeps.iterations, 3);
}

TEST(Run, RefusesAZThatCannotFitAndNamesOneThatDoes) {
  const Model model = spin_glass(30, 30, 1);
  for (const Method method : {Method::kMbeMm, Method::kJglp}) {
    Options options;
    options.method = method;
    options.memory_limit = 20 << 20;
    options.iterations = 1;
    options.z = 28;
    try {
      bound(model, options);
      FAIL();
    } catch (const MemoryLimitError& error) {
      options.z = error.largest_z().value_or(-1);
    }
    EXPECT_EQ(bound(model, options).z, options.z);
    options.z = options.z.value_or(0) + 1;
    EXPECT_THROW(bound(model, options), MemoryLimitError);
  }
}

TEST(Run, TakesABoundBelowEveryPossibleScoreAsProofThatThereIsNone) {
  const Model model = spin_glass(2, 2, 1);
  const Options options;
  const Control control;
  for (const double bound : {-10.5, -12.0}) {
    costshift::Run run(model, options, control);
    const Result result = run.execute([&] {
      run.incumbent().set_lowest_score(-10);
      run.incumbent().offer_bound(bound);
    });
    EXPECT_EQ(result.status, bound < -11 ? Status::kInfeasible : Status::kUnknown);
  }
}

TEST(Run, RefusesAnOrderThatIsNoPermutation) {
  Options options;
  options.order = {0, 1, 1, 2};
  EXPECT_THROW(solve(spin_glass(2, 2, 1), options), InputError);
  options.order = {0, 1};
  EXPECT_THROW(solve(spin_glass(2, 2, 1), options), InputError);
}

TEST(Run, PassesOnAnExceptionFromTheCallback) {
  Control control;
  control.on_progress = [](const Progress&) { throw std::logic_error("from the callback"); };
  EXPECT_THROW(solve(spin_glass(30, 30, 1), weak_search(), {}, control), std::logic_error);
}

TEST(Run, TwoSolvesAtOnceKeepTheirOwnThreadsAndAnswers) {
  const auto solve_with = [](int threads) {
    const Model model = spin_glass(12, 12, threads);
    Options options;
    options.threads = threads;
    const Result result = solve(model, options);
    EXPECT_EQ(result.threads, threads);
    EXPECT_NEAR(result.solutions.at(0).score, exact_optimum(model), 1e-6);
  };
  auto other = std::async(std::launch::async, solve_with, 1);
  solve_with(2);
  other.get();
}

TEST(Run, CanUseTheCallersArena) {
  Options options;
  options.use_caller_arena = true;
  testing::with_threads(3, [&] { EXPECT_EQ(solve(spin_glass(8, 8, 1), options).threads, 3); });
}

TEST(Solve, NeedsNoDeepRecursionOnAVeryTallPseudoTree) {
  const Model strip = spin_glass(20'000 / testing::kThinning, 3, 1);
  Options options;
  options.heuristic = Heuristic::kJglp;
  options.z = 2;
  options.iterations = 2;
  options.node_limit = 200'000;
  options.order_trials = 1;
  const Result automatic = solve(strip);
  ASSERT_EQ(automatic.status, Status::kOptimal);
  EXPECT_GE(solve(strip, options).upper_bound, automatic.solutions[0].score);
}

TEST(Describe, GivesTheWidthAndAPseudoTreeOverTheModelsVariables) {
  Model model;
  for (const int domain : {2, 1, 3, 2}) model.add_variable(domain);
  model.add_factor({0, 1, 2}, std::vector<double>(6, 1));
  model.add_factor({2, 3}, std::vector<double>(6, 1));
  Options options;
  options.order = {0, 3, 1, 2};
  const Description description = describe(model, options);
  EXPECT_EQ(description.induced_width, 1);
  EXPECT_EQ(description.pseudo_tree_height, 2);
  EXPECT_EQ(description.parents, (std::vector{2, -1, -1, 2}));
  EXPECT_EQ(description.clusters.size(), 3);
  EXPECT_EQ(description.edges.size(), 2);
}

}  // namespace
}  // namespace costshift
