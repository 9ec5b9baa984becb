#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "tests/support/search_stress.h"

namespace costshift {
namespace {

class Stress : public ::testing::TestWithParam<int> {};

TEST_P(Stress, AlwaysFindsTheEnumeratedOptimum) {
  const int threads = GetParam();
  SearchCounts counts;
  testing::with_threads(threads, [&] {
    for (int seed = 0; seed < 2000 / testing::kThinning && !HasFailure(); ++seed) {
      testing::stress_search(threads * 2000 + seed, threads, nullptr, counts);
    }
  });
  EXPECT_GT(counts.cache_hits, 100 / testing::kThinning);
  EXPECT_GT(counts.cache_evictions, 400 / testing::kThinning);
  EXPECT_EQ(counts.steals > 1000 / testing::kThinning, threads > 1);
}

INSTANTIATE_TEST_SUITE_P(Threads, Stress, ::testing::Values(1, 2, 8));

TEST(Search, FindsTheOptimumOnEverySimdTarget) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    SearchCounts counts;
    for (int seed = 0; seed < 150 / testing::kThinning; ++seed)
      testing::stress_search(seed, 1, nullptr, counts);
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// Many variables, each tied to both ends of a chain, give that chain wide contexts.
TEST(SearchSpace, CachesOnlyContextsThatFitAKey) {
  for (const auto& [context, lanes] : {std::pair{30, 1}, {60, 2}, {90, 3}, {100, 0}}) {
    Problem problem{std::vector<int>(context + 3, 2), {}};
    const std::vector<double> scores{0, -1, -1, 0};
    for (int variable = 0; variable < context; ++variable) {
      problem.tables.push_back({{variable, context + 2}, scores});
    }
    problem.tables.push_back({{context, context + 1}, scores});
    problem.tables.push_back({{context + 1, context + 2}, scores});
    std::vector<int> parents(context + 3);
    std::iota(parents.begin(), parents.end(), -1);

    const Stop stop;
    Effort effort;
    const auto tables = std::make_shared<TableSet>(problem);
    const MiniBuckets buckets(problem.domains, tables->scopes(), {.z = 1}, stop);
    const SearchSpace space(eliminate(buckets, tables, MomentMatching::kNone, stop, effort),
                            PseudoTree(parents), stop);
    EXPECT_EQ(space.nodes[space.node_of_variable[context + 2]].key_lanes, lanes);
  }
}

TEST(ContextCache, KeepsItsOutcomesWhenItGrows) {
  ContextCache small(1 << 16);
  for (std::uint64_t key = 1; key <= 100; ++key)
    small.store({{key, key}, {1.0 * key, key % 2 == 0}, key});
  ContextCache large(1 << 20);
  large.take_over(small, Stop());
  for (std::uint64_t key = 1; key <= 100; ++key) {
    const Outcome outcome = large.find({key, key}).value_or(Outcome{-1});
    EXPECT_EQ(outcome.error, key);
    EXPECT_EQ(outcome.exact, key % 2 == 0);
  }
}

TEST(ContextCache, KeepsTheStrongerOutcomeAndEvictsTheCheaper) {
  using Stored = ContextCache::Stored;
  ContextCache cache(ContextCache::kWays * ContextCache::kSlotBytes);
  const auto error_of = [&](ContextKey key) { return cache.find(key).value_or(Outcome{-1}).error; };
  cache.store({{1, 0}, {5, false}, 1000});
  EXPECT_EQ(cache.store({{1, 0}, {3, false}, 1}), Stored::kUpdated);
  EXPECT_EQ(error_of({1, 0}), 5);
  cache.store({{1, 0}, {7, true}, 1});
  cache.store({{1, 0}, {6, false}, 1});
  EXPECT_EQ(error_of({1, 0}), 7);
  EXPECT_EQ(error_of({1, 1}), -1);

  for (std::uint64_t key = 2; key <= ContextCache::kWays; ++key) {
    EXPECT_EQ(cache.store({{key, 0}, {1, true}, std::uint64_t{1} << key}), Stored::kAdded);
  }
  EXPECT_EQ(cache.store({{9, 0}, {2, true}, 100}), Stored::kEvicted);
  EXPECT_EQ(error_of({2, 0}), -1);
  EXPECT_EQ(error_of({1, 0}), 7);
  EXPECT_EQ(error_of({9, 0}), 2);
}

}  // namespace
}  // namespace costshift
