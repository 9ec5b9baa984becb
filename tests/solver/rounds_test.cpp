// `auto` ends small models in its first round. Starved of effort, it takes all its paths on them.
#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <random>

#include "costshift/solve.h"
#include "presolve/condition.h"
#include "solver/stages/cluster_pursuit.h"
#include "tests/solver/pursuit_tuning.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

Result solve_with_budget(const Model& model, Options options, const std::string& budget,
                         const Control& control = {}) {
  options.tune = {"scheduler_first_budget=" + budget, "scheduler_budget_per_table=0"};
  return solve(model, options, {}, control);
}

/// Dense enough that simplification leaves work for the rounds.
Model dense_model(int seed) {
  std::mt19937 random(seed);
  Model model;
  if (seed % 3 == 0) model.set_cost_scale({});
  for (int variable = 0; variable < 9; ++variable) model.add_variable(2 + random() % 2);
  for (int a = 0; a < 9; ++a) {
    for (int b = 0; b < a; ++b) {
      std::vector<double> scores(static_cast<std::size_t>(model.domain_sizes()[a]) *
                                 model.domain_sizes()[b]);
      for (double& score : scores) {
        score = random() % 100 < seed % 16 ? kImpossible
                                           : -1.0 * (random() % 8) * (seed % 3 == 0 ? 1 : 0.3);
      }
      if (random() % 4 > 0) model.add_scores({a, b}, scores);
    }
  }
  return model;
}

TEST(Rounds, FindTheEnumeratedOptimumAndNeverReportAWrongBound) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 16);
  int searched = 0;
  for (int seed = 0; seed < 1200 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = dense_model(seed);
    const std::vector<double> scores = testing::enumerate_scores(model);
    Options options;
    options.threads = std::array{1, 2, 8, 1, 16}[seed % 5];
    options.local_search = seed % 2 == 0;
    options.solutions = seed % 7 == 0 ? 5 : 1;
    if (seed % 11 == 0) options.z = 2;
    Control control;
    control.on_progress = [&](const Progress& progress) {
      if (scores.empty()) return;
      EXPECT_GE(progress.upper_bound.value_or(scores[0]) + 1e-9, scores[0]);
    };
    const Result result = solve_with_budget(model, options, "100", control);
    searched += result.nodes > 0 ? 1 : 0;
    ASSERT_EQ(result.status, scores.empty() ? Status::kInfeasible : Status::kOptimal);
    ASSERT_EQ(result.solutions.size(), std::min<std::size_t>(options.solutions, scores.size()));
    for (std::size_t rank = 0; rank < result.solutions.size(); ++rank) {
      ASSERT_NEAR(result.solutions[rank].score, scores[rank], 1e-6);
    }
  }
  EXPECT_GT(searched, 200 / testing::kThinning);
}

TEST(Rounds, AgreeWithExactEliminationWherePruningAndTwinsShrinkTheModel) {
  for (int seed = 0; seed < 30 / testing::kThinning; ++seed) {
    Model model = testing::spin_glass(9, 9, seed);
    std::mt19937 random(seed);
    for (int twin = 0; twin < (seed % 2) * 150; ++twin) {
      const int variable = model.add_variable(2);
      for (const int hub : {0, 4, 8, 40, 72, 80}) {
        const double coupling = random() % 100 / 200.0 - 0.25;
        model.add_scores({hub, variable}, {coupling, -coupling, -coupling, coupling});
      }
    }
    Options options;
    options.method = Method::kBe;
    const Result exact = bound(model, options);
    const Result result = solve_with_budget(model, options, "1e4");
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, exact.solutions.at(0).score, 1e-6) << seed;
    ASSERT_EQ(result.order.size(), model.variable_count()) << seed;
  }
}

TEST(Rounds, TakeOverWhatClusterPursuitHasProvedOrShrunk) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  for (int seed = 0; seed < 24 / testing::kThinning; ++seed) {
    const Model model = testing::spin_glass(12, 12, seed);
    Options options;
    options.method = Method::kBe;
    const double optimum = bound(model, options).solutions.at(0).score;
    options.search = Search::kAndOr;
    options.threads = std::array{8, 1, 2}[seed % 3];
    // Little for the search, and for pursuit about a turn a round.
    options.tune = {"scheduler_first_budget=1e4", "scheduler_budget_per_table=0",
                    "scheduler_growth=1.2",       "pursuit_first_budget=0",
                    "pursuit_first_share=100",    "pursuit_most_share=100",
                    "pursuit_horizon=1e3",        "and_or_share=1e-6",
                    "and_or_forecast_excess=0",   "mbe_entry_work=1e6",
                    "pursuit_sweeps=10"};
    const Result result = solve(model, options);
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, optimum, 1e-6) << seed;
  }
}

TEST(Rounds, BuildTheHeuristicOnWhatClusterPursuitHasTightened) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  std::uint64_t nodes = 0, nodes_without = 0;
  for (int seed = 0; seed < 3 + 27 / testing::kThinning; ++seed) {
    const bool is_grid = seed < 6;
    const Model model = is_grid ? testing::spin_glass(16, 16, seed) : dense_model(seed);
    Options options;
    options.method = Method::kBe;
    const double optimum = bound(model, options).upper_bound.value_or(kImpossible);
    options.search = Search::kAndOr;
    options.threads = std::array{1, 2, 8}[seed % 3];
    options.tune = testing::tuning_for_search(true);
    Control control;
    control.on_progress = [&](const Progress& progress) {
      EXPECT_GE(progress.upper_bound.value_or(optimum) + 1e-6, optimum);
    };
    const Result result = solve(model, options, {}, control);
    ASSERT_EQ(result.status, optimum == kImpossible ? Status::kInfeasible : Status::kOptimal);
    if (optimum == kImpossible) continue;
    ASSERT_NEAR(result.solutions[0].score, optimum, 1e-6) << seed;
    if (!is_grid || options.threads != 1) continue;
    nodes += result.nodes;
    options.tune = testing::tuning_for_search(false);
    nodes_without += solve(model, options).nodes;
  }
  EXPECT_LT(4 * nodes, nodes_without);
}

TEST(Rounds, LoseNothingByPausingClusterPursuit) {
  const Model model = testing::spin_glass(12, 12, 3);
  Options options;
  options.threads = 1;
  options.method = Method::kBe;
  const double optimum = bound(model, options).solutions.at(0).score;
  // A pause ends the momentum, and the first iteration finds its temperature as it goes. The rest
  // repeats exactly.
  options.tune = {"pursuit_slow_iteration=0", "pursuit_cycles_per_variable=0.05"};
  int pauses = 0;
  const auto bound_with_pauses_from = [&](int first_paused) {
    const Control control;
    costshift::Run run(model, options, control);
    const Reduced base = condition(model, {}, run.stop());
    run.incumbent().offer(Assignment(model.variable_count()));
    ClusterPursuit pursuit(run, {run, base, {run.incumbent(), base}});
    const auto run_sweeps = [](const std::function<void()>& sweeps, double) { sweeps(); };
    Stop pause;
    for (int iteration = 0; iteration < 3; ++iteration) {
      if (iteration == first_paused) pause.request();
      while (!pursuit.iterate(INFINITY, run_sweeps, pause)) ++pauses;
      EXPECT_GE(pursuit.bound() + 1e-6, optimum);
    }
    return pursuit.bound();
  };
  const double unpaused = bound_with_pauses_from(3);
  EXPECT_EQ(pauses, 0);
  EXPECT_EQ(bound_with_pauses_from(1), unpaused);
  EXPECT_GT(pauses, 20);
  bound_with_pauses_from(0);
}

TEST(Rounds, EndSoonerWhereTheDynamicSearchIsSeenToDrain) {
  int sweeps = 0, sweeps_without = 0;
  for (int seed = 0; seed < 4; ++seed) {
    const Model model = testing::spin_glass(9, 9, seed);
    Options options;
    options.threads = 1;
    options.method = Method::kBe;
    const double optimum = bound(model, options).solutions.at(0).score;
    options.search = Search::kDynamic;
    options.simplify = false;
    options.tune = {"scheduler_first_budget=1e4", "scheduler_budget_per_table=0",
                    "scheduler_growth=1.1", "dynamic_overtime=1e3"};
    sweeps_without += solve(model, options).iterations.value();  // each round has a few of FGLP
    options.tune.emplace_back("dynamic_overtime_threads=1");
    const Result result = solve(model, options);
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, optimum, 1e-6) << seed;
    sweeps += result.iterations.value();
  }
  EXPECT_LT(sweeps, sweeps_without);
}

TEST(Rounds, AgreeWithExactEliminationWhereSearchesGoOnOnSpareThreads) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  std::uint64_t nodes = 0, own_nodes = 0;
  for (int seed = 0; seed < 2 + 4 / testing::kThinning; ++seed) {
    const Model model = testing::spin_glass(16, 16, seed);
    Options options;
    options.method = Method::kBe;
    const double optimum = bound(model, options).solutions.at(0).score;
    options.threads = 8;
    options.search = Search::kAndOr;
    // Its own steps are too short for any node but the first few.
    options.tune = {
        "scheduler_first_budget=1e4", "scheduler_budget_per_table=0", "scheduler_growth=1.5",
        "scheduler_step_threads=1",   "scheduler_busy_threads=1",     "and_or_share=1e-6",
        "and_or_forecast_excess=0",   "and_or_poll_interval=1",       "pursuit_first_share=0"};
    Control control;
    control.on_progress = [&](const Progress& progress) {
      EXPECT_GE(progress.upper_bound.value_or(optimum) + 1e-6, optimum);
    };
    const Result result = solve(model, options, {}, control);
    ASSERT_EQ(result.status, Status::kOptimal) << seed;
    ASSERT_NEAR(result.solutions[0].score, optimum, 1e-6) << seed;
    nodes += result.nodes;
    options.tune.emplace_back("and_or_overlap_memory=0");
    own_nodes += solve(model, options).nodes;
  }
  EXPECT_GT(nodes, 2 * own_nodes);
}

TEST(Rounds, AreTheSameOnOneThreadAndOnTwo) {
  for (int seed = 0; seed < 1 + 4 / testing::kThinning; ++seed) {
    const Model model = testing::spin_glass(16, 16, seed);
    Options options;
    options.search = Search::kAndOr;
    // Only a search depends on timing, so elimination is left to end the run.
    options.tune = {"scheduler_first_budget=1e5", "scheduler_budget_per_table=0",
                    "and_or_share=1e-6", "and_or_forecast_excess=0", "local_share=1"};
    options.threads = 1;
    const Result one = solve(model, options);
    options.threads = 2;
    const Result two = solve(model, options);
    ASSERT_EQ(two.status, Status::kOptimal);
    EXPECT_GT(one.iterations, 20);
    EXPECT_EQ(two.iterations, one.iterations);
    EXPECT_EQ(two.order, one.order);
    EXPECT_EQ(two.statistics.tighten.work, one.statistics.tighten.work);
  }
}

TEST(Rounds, SearchUnderAStrongerHeuristicOnManyThreads) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 32);
  const Model model = testing::spin_glass(30, 30, 1);
  const auto first_z = [&](int threads) {
    Options options;
    options.threads = threads;
    options.search = Search::kAndOr;
    options.node_limit = 1;
    options.tune = {"scheduler_first_budget=1e6", "scheduler_budget_per_table=0"};
    return solve(model, options).z.value();
  };
  EXPECT_EQ(first_z(2), first_z(1));
  EXPECT_GT(first_z(32), first_z(1) + 1);
}

TEST(Rounds, AgreeWithExactEliminationWhereManyThreadsSplitSmallTables) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  const Model model = testing::spin_glass(17, 17, 1);
  Options options;
  options.threads = 1;
  options.method = Method::kBe;
  const double optimum = bound(model, options).solutions.at(0).score;
  options.threads = 8;
  options.z = 14;
  options.iterations = 2;
  options.simplify = false;
  for (const Heuristic heuristic : {Heuristic::kMbeMm, Heuristic::kJglp}) {
    options.heuristic = heuristic;
    const Result result = solve(model, options);
    ASSERT_EQ(result.status, Status::kOptimal);
    EXPECT_GT(result.statistics.split_buckets, 0);
    EXPECT_NEAR(result.solutions[0].score, optimum, 1e-6);
  }
}

}  // namespace
}  // namespace costshift
