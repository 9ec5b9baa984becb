// The whole solver against plain variable elimination, on models that cross its size thresholds
// or under thresholds that are lowered to meet them. docs/contributing.md lists the thresholds.
// COSTSHIFT_MODELS sets how many models to try, and COSTSHIFT_FIRST_SEED where to start.
#include <gtest/gtest.h>
#include <tbb/global_control.h>

#include <array>
#include <string>

#include "costshift/solve.h"
#include "graph/random.h"
#include "tests/support/long_proofs.h"
#include "tests/support/random_models.h"
#include "tests/support/shaped_models.h"

namespace costshift {
namespace {

Options drawn_options(Random& random, int threads) {
  Options options;
  options.threads = threads;
  options.seed = random.next();
  if (random.below(4) == 0) return options;  // as users run it

  options.tune = {"scheduler_budget_per_table=0",
                  "scheduler_first_budget=" + std::to_string(100 << random.below(12))};
  for (const char* change :
       {"presolve_most_inspected=2", "presolve_low_degree=1", "presolve_most_extra_entries=8",
        "presolve_most_substituted=16", "presolve_most_compared=8", "presolve_fewest_twins=2",
        "presolve_worth_pruning=0", "mbe_most_bytes_kept=0", "jglp_memory=1e-9",
        "mbe_entry_work=3000", "fglp_most_sweeps=3", "scheduler_out_of_reach=1",
        "order_breadth_first_losses=0", "pursuit_first_budget=0", "pursuit_first_share=100",
        "pursuit_horizon=0.1", "dynamic_first_share=50", "pursuit_slow_iteration=10",
        "sat_share=10"}) {
    if (random.below(4) == 0) options.tune.emplace_back(change);
  }
  if (options.seed % 2 == 0) options.tune.emplace_back("presolve_block=3");
  if (options.seed % 3 == 0) options.tune.emplace_back("presolve_trees_from=0");
  if (options.seed % 5 == 0) options.tune.emplace_back("mbe_first_from=0");
  if (options.seed % 10 == 0) options.tune.emplace_back("mbe_first_entries=0");
  options.search = static_cast<Search>(random.below(5) % 3);
  if (options.search == Search::kAndOr && random.below(2) == 0) options.search = Search::kAuto;
  options.local_search = random.below(2) == 0;
  options.simplify = random.below(5) > 0;
  if (random.below(6) == 0) options.cache_size = 256 << random.below(8);
  if (random.below(8) == 0) options.schedule = Schedule::kPaper;
  return options;
}

void check_against_elimination(int seed, int threads, std::uint64_t& searched) {
  const auto shape = static_cast<testing::Shape>(seed % testing::kShapeCount);
  const testing::ShapedModel shaped = testing::shaped_model(shape, seed);
  const Model& model = shaped.model;
  const Evidence evidence = testing::random_evidence(model, seed);
  const double optimum = testing::exact_optimum(shaped, evidence);
  const double tolerance = model.cost_scale() ? 0 : 1e-6;

  Random random(seed, 1);
  const Options drawn = drawn_options(random, threads);
  Options options = drawn;
  Control control;
  control.on_progress = [&](const Progress& progress) {
    EXPECT_GE(progress.upper_bound.value_or(optimum) + tolerance / 100, optimum);
  };
  const bool only_bounds = random.below(8) == 0;
  if (only_bounds) {
    options.method = static_cast<Method>(1 + random.below(5));
    options.z = 1 + random.below(3);
    options.iterations = 1 + random.below(30);
    if (options.method == Method::kJglp && random.below(2) == 0) {  // with its warm-up
      options.iterations.reset();
      options.convergence = 0.01;
    }
  } else if (random.below(8) == 0) {  // as if time ran short after a round that finds an assignment
    options.time_limit = 1e4;
    options.tune.insert(options.tune.end(), {"scheduler_last_round=1e30", "scheduler_last_primal=0",
                                             "scheduler_last_primal_no_proof=0"});
  }
  // A long strip may never be finished by the dynamic search alone, which caches no contexts, or
  // under the first round's heuristic. Such a run is stopped, and then the proof gets a free hand.
  const bool is_hampered = options.search == Search::kDynamic || options.time_limit;
  if (!only_bounds && is_hampered && model.variable_count() > 1000) {
    options.time_limit = 0.5;
    testing::check_result(solve(model, options, evidence, control), model, optimum, seed);
    options = drawn;
    options.search = Search::kAuto;
  }
  const Result result = (only_bounds ? bound : solve)(model, options, evidence, control);
  ASSERT_EQ(result.internal_error, "");
  searched += result.nodes > 0 ? 1 : 0;
  if (optimum == kImpossible) {
    ASSERT_TRUE(result.status == Status::kInfeasible || (only_bounds && result.solutions.empty()));
    return;
  }
  ASSERT_GE(result.upper_bound.value_or(kImpossible) + tolerance / 100, optimum);
  if (only_bounds && result.status != Status::kOptimal) return;
  ASSERT_EQ(result.status, Status::kOptimal);
  ASSERT_NEAR(result.solutions[0].score, optimum, tolerance);
  for (const auto& [variable, value] : evidence) {
    ASSERT_EQ(result.solutions[0].assignment[variable], value);
  }
}

TEST(Shapes, AgreeWithVariableElimination) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  const int first = testing::from_environment("COSTSHIFT_FIRST_SEED", 0);
  const int count = testing::from_environment("COSTSHIFT_MODELS", 2000 / testing::kThinning);
  std::uint64_t searched = 0;
  for (int seed = first; seed < first + count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    check_against_elimination(seed, std::array{1, 1, 1, 2, 1, 1, 1, 8}[seed % 8], searched);
  }
  EXPECT_GE(searched, count / 20);
}

/// Their costs are near 2^48, and countless assignments lie within a few units of the best.
TEST(Shapes, WithHugeCostsDoNotStallTheDynamicSearch) {
  std::uint64_t searched = 0;
  for (const int seed : {207790, 303611}) check_against_elimination(seed, 1, searched);
  EXPECT_EQ(searched, 2);
}

TEST(Shapes, TheOracleAgreesWithEnumeration) {
  for (int seed = 0; seed < 200 / testing::kThinning; ++seed) {
    testing::ShapedModel small{testing::random_model(seed), {}};
    for (int variable = 0; variable < small.model.variable_count(); ++variable) {
      small.order.push_back(variable);
    }
    const Evidence evidence = testing::random_evidence(small.model, seed);
    const std::vector<double> scores = testing::enumerate_scores(small.model, evidence);
    const double optimum = testing::exact_optimum(small, evidence);
    ASSERT_EQ(scores.empty(), optimum == kImpossible) << seed;
    if (!scores.empty()) {
      ASSERT_NEAR(optimum, scores[0], 1e-9) << seed;
    }
  }
}

}  // namespace
}  // namespace costshift
