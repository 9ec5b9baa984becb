#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "costshift/solve.h"
#include "tests/support/constrained_models.h"
#include "tests/support/random_constraints.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using testing::kThinning;

Options without_tables() {
  Options options;
  options.tune = {"constraints_table_entries=0"};
  return options;
}

const SubsolverStatistics* find_subsolver(const Result& result, std::string_view name) {
  const auto found =
      std::ranges::find(result.statistics.subsolvers, name, &SubsolverStatistics::name);
  return found == result.statistics.subsolvers.end() ? nullptr : &*found;
}

void expect_list(const Result& result, const std::vector<double>& scores, std::size_t length) {
  EXPECT_EQ(result.status, scores.empty() ? Status::kInfeasible : Status::kOptimal)
      << result.internal_error;
  ASSERT_EQ(result.solutions.size(), std::min(length, scores.size()));
  for (std::size_t rank = 0; rank < result.solutions.size(); ++rank) {
    EXPECT_NEAR(result.solutions[rank].score, scores[rank], 1e-6);
  }
}

class ConstrainedModels : public ::testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Threads, ConstrainedModels, ::testing::Values(1, 2, 8));

/// COSTSHIFT_RANDOM_MODELS asks for more of them.
TEST_P(ConstrainedModels, AgreeWithEnumerationForEachProver) {
  const char* asked = std::getenv("COSTSHIFT_RANDOM_MODELS");  // NOLINT(concurrency-mt-unsafe)
  const int models = asked != nullptr ? std::stoi(asked) : 48 / kThinning;
  std::vector<Options> provers(6);
  provers[1].search = Search::kAndOr;
  provers[2].search = Search::kDynamic;
  provers[3].heuristic = Heuristic::kMbeMm;
  provers[3].z = 2;
  provers[4] = provers[5] = without_tables();
  provers[5].solutions = 5;
  int lagrangian_proofs = 0;
  for (int index = 0; index < models && !HasFailure(); ++index) {
    const int seed = 100'000 * GetParam() + index;
    SCOPED_TRACE(seed);
    const Model model = index % 6 == 5 ? testing::random_weights_under_constraints(seed)
                                       : testing::random_constrained_model(seed);
    const Evidence evidence = index % 3 == 0 ? Evidence{{index % 4, 0}} : Evidence();
    const std::vector<double> scores = testing::enumerate_scores(model, evidence);
    for (Options options : provers) {
      options.threads = GetParam();
      const Result result = solve(model, options, evidence);
      expect_list(result, scores, options.solutions);
      const SubsolverStatistics* own = find_subsolver(result, "lagrangian_search");
      lagrangian_proofs += own != nullptr && own->bounds > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(lagrangian_proofs, models / 2);
}

/// Its sums are all different, so that no decision diagram is small.
Model with_wide_knapsack(Model model) {
  std::vector<Linear::Term> terms;
  std::int64_t weight = 1'000'003;
  std::int64_t total = 0;
  for (int item = 0; item < model.visible_variable_count(); ++item) {
    weight = weight * 48'271 % 2'147'483'647;
    terms.push_back({{item, 1}, weight});
    total += weight;
  }
  model.add_linear(terms, std::nullopt, total / 2);
  return model;
}

TEST(ConstraintsTooLargeForTables, AreSolvedAndBoundedButRefusedByTheSearchesOnTables) {
  const Model model = with_wide_knapsack(testing::random_knapsacks(60, 1, 1));
  Options options;
  options.memory_limit = 256 << 20;
  const Result solved = solve(model, options);
  ASSERT_EQ(solved.status, Status::kOptimal);
  EXPECT_EQ(find_subsolver(solved, "fglp"), nullptr);
  const double optimum = solved.solutions.front().score;

  options.method = Method::kFglp;
  const double relaxed = bound(model, options).upper_bound.value();
  EXPECT_GE(relaxed, optimum);
  EXPECT_LE(relaxed, 0.9 * optimum);

  options.search = Search::kDynamic;
  EXPECT_THROW(solve(model, options), InputError);
}

TEST(ConstraintsTooLargeForTables, KeepToANodeLimit) {
  Options options = without_tables();
  options.threads = 1;
  options.node_limit = 10;
  const Result result = solve(testing::random_knapsacks(60, 8, 1), options);
  EXPECT_EQ(result.stop_reason, StopReason::kNodeLimit);
  EXPECT_EQ(result.nodes, 10);
}

TEST(ConstraintsTooLargeForTables, AreProvedInInstalmentsThatShareACheckpoint) {
  const Model model = testing::random_knapsacks(40, 5, 2);
  Options options = without_tables();
  options.threads = 1;
  const Result whole = solve(model, options);
  ASSERT_GT(whole.nodes, 100);
  options.checkpoint = ::testing::TempDir() + "constraints.checkpoint";
  std::filesystem::remove(options.checkpoint);
  options.node_limit = 20;
  Result result;
  int runs = 0;
  for (; result.status != Status::kOptimal && runs < whole.nodes; ++runs)
    result = solve(model, options);
  std::filesystem::remove(options.checkpoint);
  expect_list(result, {whole.solutions.at(0).score}, 1);
  EXPECT_GT(runs, 3);
}

TEST(ConstraintsTooLargeForTables, ResumeACheckpointThatHadThemAsTables) {
  const Model model = testing::random_knapsacks(40, 2, 2);
  Options options;
  options.threads = 1;
  const double optimum = solve(model, options).solutions.at(0).score;
  options.checkpoint = ::testing::TempDir() + "tables.checkpoint";
  std::filesystem::remove(options.checkpoint);
  options.node_limit = 1;
  ASSERT_EQ(solve(model, options).status, Status::kFeasible);
  options.node_limit.reset();
  options.tune = without_tables().tune;
  const Result result = solve(model, options);
  std::filesystem::remove(options.checkpoint);
  EXPECT_TRUE(result.resumed);
  expect_list(result, {optimum}, 1);
}

TEST(PlainTables, AreBoundedByCoresAndImprovedByWeighting) {
  int bounded = 0;
  int weighted = 0;
  for (int seed = 0; seed < 16 / kThinning; ++seed) {
    const Model model = testing::random_colouring(12, 4, seed);
    Options exact;
    exact.heuristic = Heuristic::kMbeMm;
    Options options;
    options.threads = 1;
    options.tune = {"scheduler_first_budget=1e3", "scheduler_budget_per_table=0",
                    "constraints_entry_work=0",   "cores_share=100",
                    "cores_most_paid=100",        "weighting_share=100",
                    "weighting_most_share=100"};
    const Result result = solve(model, options);
    expect_list(result, {solve(model, exact).solutions.at(0).score}, 1);
    const SubsolverStatistics* cores = find_subsolver(result, "cores");
    bounded += cores != nullptr && cores->bounds > 0 ? 1 : 0;
    weighted += find_subsolver(result, "weighting") != nullptr ? 1 : 0;
  }
  EXPECT_GT(bounded, 0);
  EXPECT_GT(weighted, 0);
}

}  // namespace
}  // namespace costshift
