#include <gmock/gmock.h>

#include "costshift/sums.h"
#include "counting/sample_search.h"
#include "tests/support/counting_stress.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

bool has_run(const SumResult& result, const std::string& name) {
  return std::ranges::any_of(result.statistics.subsolvers, [&](const SubsolverStatistics& one) {
    return one.name == name && one.solutions + one.bounds > 0;
  });
}

/// Each pigeon has a hole to itself. There are holes! / (holes - count)! ways, and no narrow order.
Model pigeons(int count, int holes) {
  Model model;
  model.add_variables(count * holes, 2);
  for (int pigeon = 0; pigeon < count; ++pigeon) {
    std::vector<Literal> row;
    for (int hole = 0; hole < holes; ++hole) {
      const int here = pigeon * holes + hole;
      for (const Literal& other : row) model.add_factor({here, other.variable}, {1, 1, 1, 0});
      for (int other = hole; other < here; other += holes)
        model.add_factor({here, other}, {1, 1, 1, 0});
      row.push_back({here});
    }
    model.add_clause(row);
  }
  return model;
}

TEST(Counter, AgreesWithEliminationOnAnyTables) {
  CountingCounts counts;
  with_threads(1, [&] {
    for (int seed = 0; seed < 10'000 / kThinning && !HasFailure(); ++seed)
      stress_counter(random_model(seed), seed, 1, *make_tbb_executor(), counts);
  });
  EXPECT_GT(counts.cache_hits, 100);
  EXPECT_GT(counts.merged, 100);
}

class CounterOnThreads : public ::testing::TestWithParam<int> {};

TEST_P(CounterOnThreads, AgreesWithEliminationOnLogic) {
  CountingCounts counts;
  with_threads(GetParam(), [&] {
    for (int seed = 0; seed < 600 / kThinning && !HasFailure(); ++seed)
      stress_counter(random_logic(10 + seed % 35, seed), seed, GetParam(), *make_tbb_executor(),
                     counts);
  });
  EXPECT_EQ(counts.steals > 0, GetParam() > 1);
  for (const std::uint64_t count :
       {counts.cache_hits, counts.evictions, counts.pauses, counts.merged, counts.eliminated}) {
    EXPECT_GT(count, 10);
  }
}

INSTANTIATE_TEST_SUITE_P(Threads, CounterOnThreads, ::testing::Values(1, 2, 8));

TEST(Counter, AnswersWhereNoJunctionTreeFits) {
  Options options;
  options.memory_limit = 64 << 20;
  const SumResult result = marginals(pigeons(9, 9), options);
  ASSERT_EQ(result.status, SumStatus::kExact);
  EXPECT_GT(result.statistics.cache_hits, 0);
  EXPECT_EQ(result.count, 362880);
  EXPECT_EQ(result.log10_z_error, 0);
  EXPECT_EQ(result.marginals_error, 0);
  for (const std::vector<double>& chances : result.marginals)
    EXPECT_NEAR(chances.at(1), 1 / 9.0, 1e-12);
}

TEST(Counter, GivesTheLastDigitOfACountThatFits) {
  // The strings of n bits without two ones in a row are a Fibonacci number.
  for (const auto& [length, count] : {std::pair<int, std::optional<std::uint64_t>>{20, 17711},
                                      {90, 7540113804746346429U},
                                      {92, std::nullopt}}) {
    Model model;
    model.add_variables(length, 2);
    for (int bit = 1; bit < length; ++bit) model.add_factor({bit - 1, bit}, {1, 1, 1, 0});
    EXPECT_EQ(partition(model).count, count);
    model.add_variable(2);
    EXPECT_EQ(partition(model).count, count ? std::optional(2 * *count) : count);
    model.add_factor({0}, {1, 2});
    EXPECT_EQ(partition(model).count, std::nullopt);
  }
}

TEST(SampleSearch, NoSampleIsZeroAndTheMeanIsRight) {
  const Stop stop;
  const CountingTuning tuning;
  int covered = 0, sampled = 0;
  for (int seed = 0; seed < 40 / kThinning; ++seed) {
    const Problem problem = posed_as_it_is(random_logic(50, seed)).problem;
    const Sum exact = eliminated_sum(problem);
    if (exact.log10_z == kImpossible) continue;
    const counting::Formula formula = counting::encode(problem, INFINITY, stop).value();
    counting::Shared shared{tuning, counting::FormulaGraph(formula, tuning, seed, INFINITY, stop),
                            counting::ComponentCache(1e6), counting::Circuit(0)};
    counting::SampleSearch search(problem, shared, seed % 4 < 2, 2, seed);
    Tally tally;
    search.draw(tally, INFINITY, stop);
    EXPECT_EQ(std::ranges::count(tally.batch_sums, kImpossible), 0);
    while (tally.count < 1500) search.draw(tally, INFINITY, stop);
    EXPECT_NEAR(tally.mean(), exact.log10_z, 0.1);
    EXPECT_LE(search.lower_bound(), exact.log10_z + 1e-9);
    ++sampled;
    covered += std::abs(tally.mean() - exact.log10_z) <= tally.error() + 1e-9 ? 1 : 0;
    ASSERT_EQ(tally.marginals.empty(), seed % 4 >= 2);
    for (std::size_t variable = 0; variable < tally.marginals.size(); ++variable) {
      EXPECT_NEAR(tally.marginals[variable][0], exact.marginals[variable][0], 0.12);
    }
  }
  EXPECT_GT(covered, 0.75 * sampled);
}

TEST(SampleSearch, EstimatesAndBoundsWhatTheCounterCannotEnd) {
  Options options;
  options.threads = 1;
  options.tune = {"sum_last_budget=1e8", "counting_preprocess_work=1e7", "counting_logic_share=1",
                  "ais_share=0"};
  const SumResult result = partition(pigeons(15, 22), options);
  const double exact = (std::lgamma(23) - std::lgamma(8)) / std::numbers::ln10;
  ASSERT_EQ(result.status, SumStatus::kApproximate);
  EXPECT_TRUE(has_run(result, "sample_search"));
  EXPECT_NEAR(result.log10_z.value(), exact, 2);
  EXPECT_LE(result.log10_z_lower_bound.value(), exact);
  EXPECT_GE(result.log10_z_upper_bound.value(), exact);
}

}  // namespace
}  // namespace costshift::testing
