#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <deque>

#include "search/dynamic/exclusions.h"
#include "tests/support/dynamic_stress.h"

namespace costshift {
namespace {

class Dynamic : public ::testing::TestWithParam<int> {};

TEST_P(Dynamic, FindsTheOptimumOfVariableEliminationAndNeverAWrongBound) {
  const int threads = GetParam();
  std::uint64_t nodes = 0;
  testing::with_threads(threads, [&] {
    for (int seed = 0; seed < 500 / testing::kThinning && !HasFailure(); ++seed) {
      testing::stress_dynamic_search(threads * 1000 + seed, threads, nullptr, nodes);
    }
  });
  EXPECT_GT(nodes, 20'000 / testing::kThinning);
}

INSTANTIATE_TEST_SUITE_P(Threads, Dynamic, ::testing::Values(1, 2, 8));

/// Runs tasks in turn. Every other one is taken by a thread whose own wait has just ended.
class ImpatientExecutor final : public Executor {
 public:
  void run_and_wait(const std::function<void()>& task) override {
    const std::atomic<int> none_left = 0;
    for (tasks_.push_back(task); !tasks_.empty(); tasks_.pop_front()) {
      const OpenWait wait(++taken_ % 2 == 0 ? &none_left : nullptr);
      tasks_.front()();
    }
  }
  void spawn(std::function<void()> task) override {
    handed_on += OpenWait::is_over() ? 1 : 0;
    tasks_.push_back(std::move(task));
  }

  int handed_on = 0;

 private:
  int taken_ = 0;
  std::deque<std::function<void()>> tasks_;
};

TEST(Hbfs, HandsItsWorkOnFromAThreadThatIsWantedBack) {
  ImpatientExecutor executor;
  std::uint64_t nodes = 0;
  for (int seed = 0; seed < 40; ++seed) testing::stress_dynamic_search(seed, 4, &executor, nodes);
  EXPECT_GT(executor.handed_on, 0);
}

TEST(Hbfs, FindsTheOptimumOnEverySimdTarget) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::uint64_t nodes = 0;
    for (int seed = 0; seed < 80 / testing::kThinning; ++seed) {
      testing::stress_dynamic_search(seed, 1, nullptr, nodes);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

/// Without splitting, the parts' trees would multiply.
TEST(Hbfs, SolvesIndependentPartsOneAtATime) {
  const Problem part = condition(testing::spin_glass(4, 4, 5), {}, Stop()).problem;
  Problem whole{.domains = {}, .tables = {}, .quantum = part.quantum * 64};
  for (int copy = 0; copy < 30; ++copy) {
    for (Table table : part.tables) {
      for (int& variable : table.scope) variable += whole.variable_count();
      for (double& score : table.scores.edit()) score = std::round(score * 64) / 64;
      whole.tables.push_back(table);
    }
    whole.domains.insert(whole.domains.end(), part.domains.begin(), part.domains.end());
  }
  const Problem first{part.domains,
                      {whole.tables.begin(), whole.tables.begin() + part.tables.size()}};
  double best = kImpossible;
  const Stop stop;
  Hbfs search(whole,
              {.cutoff = [] { return kImpossible; },
               .on_solution = [&](const Assignment&, double score) { best = score; }},
              stop);
  search.run(INFINITY, 1e6, 1, stop);
  EXPECT_TRUE(search.is_exhausted());
  EXPECT_EQ(best, 30 * testing::enumerate_optimum(first));
}

/// A ring of three colours in which equal neighbours lose the penalty, and each colour 2 loses 1.
Problem odd_ring(double penalty, double quantum) {
  constexpr int kLength = 41;
  Problem ring{.domains = std::vector<int>(kLength, 3), .tables = {}, .quantum = quantum};
  for (int variable = 0; variable < kLength; ++variable) {
    const int next = (variable + 1) % kLength;
    ring.tables.push_back({{variable}, {0, 0, -1}});
    ring.tables.push_back({{std::min(variable, next), std::max(variable, next)},
                           {-penalty, 0, 0, 0, -penalty, 0, 0, 0, -penalty}});
  }
  return ring;
}

TEST(Hbfs, PrunesTiesWhateverTheSizeOfThePenalties) {
  const auto nodes_to_prove = [](const Problem& problem) {
    double best = kImpossible;
    const Stop stop;
    Hbfs search(problem,
                {.cutoff = [] { return kImpossible; },
                 .on_solution = [&](const Assignment&, double score) { best = score; },
                 .has_costs = true},
                stop);
    search.run(INFINITY, 1e5, 1, stop);
    EXPECT_TRUE(search.is_exhausted());
    EXPECT_EQ(best, -1);
    EXPECT_EQ(search.bound(), -1);
    return search.nodes();
  };
  EXPECT_LE(nodes_to_prove(odd_ring(0x1p44, 1)), 2 * nodes_to_prove(odd_ring(1000, 0x1p-30)));
}

TEST(Hbfs, GoesOnWithTheMemoryThatItIsGivenLater) {
  const Problem problem = odd_ring(1000, 1);
  double best = kImpossible;
  const Stop stop;
  Hbfs search(problem,
              {.cutoff = [] { return kImpossible; },
               .on_solution = [&](const Assignment&, double score) { best = score; },
               .has_costs = true,
               .memory = 1},
              stop);
  EXPECT_TRUE(search.is_short_of_memory());
  search.add_memory(1e8);
  search.run(INFINITY, 1e5, 1, stop);
  EXPECT_FALSE(search.is_short_of_memory());
  EXPECT_TRUE(search.is_exhausted());
  EXPECT_EQ(best, -1);
}

TEST(SoftArcs, LeaveATableAloneOnceItsShiftsAreTooLarge) {
  const Stop stop;
  Problem problem = condition(testing::spin_glass(4, 4, 5), {}, stop).problem;
  problem.constant = 0;
  Network network(problem, stop);
  const auto bound_after_shifting = [&] {
    SoftArcs arcs(network, stop);
    EXPECT_TRUE(arcs.propagate(testing::enumerate_optimum(problem) - 1, 1e9));
    return arcs.bound();
  };
  const double unhindered = bound_after_shifting();
  network.largest_shift = 0;
  EXPECT_GT(bound_after_shifting(), unhindered);
  EXPECT_GE(unhindered, testing::enumerate_optimum(problem));
}

TEST(Hbfs, NeedsNoGraphOfExclusionsWhereThatWouldBeTooLarge) {
  constexpr int kTriangles = 3000;
  Problem problem{.domains = std::vector<int>(3 * kTriangles, 2), .tables = {}, .quantum = 0x1p-30};
  for (int first = 0; first < problem.variable_count(); first += 3) {
    for (const Scope& pair :
         {Scope{first, first + 1}, {first, first + 2}, {first + 1, first + 2}}) {
      problem.tables.push_back({pair, {0, 1, 1, kImpossible}});
    }
  }
  const Stop stop;
  EXPECT_EQ(Exclusions(problem, stop).size(), 0);
  double best = kImpossible;
  Hbfs search(problem,
              {.cutoff = [] { return kImpossible; },
               .on_solution = [&](const Assignment&, double score) { best = score; },
               .has_costs = true},
              stop);
  search.run(INFINITY, INFINITY, 1, stop);
  EXPECT_EQ(best, 2 * kTriangles);
}

TEST(DecisionChain, OfAnyLengthIsSharedAndFreed) {
  std::atomic<std::int64_t> links = 0;
  DecisionChain::Pointer chain;
  DecisionChain::Pointer middle;
  for (int depth = 1; depth <= 1'000'000; ++depth) {
    chain = std::make_shared<DecisionChain>(Decision{}, chain, links);
    if (depth == 1000) middle = chain;
  }
  chain.reset();
  EXPECT_EQ(links, 1000);
}

TEST(CliqueCover, ChargesAllButOneOfEachCliqueAndSplitsMargins) {
  Problem problem{std::vector<int>(4, 2), {}};
  for (const Scope& pair : {Scope{0, 1}, {0, 2}, {1, 2}, {2, 3}}) {
    problem.tables.push_back({pair, {0, 0, 0, kImpossible}});
  }
  const Exclusions exclusions(problem, Stop());
  EXPECT_TRUE(exclusions.is_in_triangle({0, 1}, {1, 1}));
  EXPECT_FALSE(exclusions.is_in_triangle({2, 1}, {3, 1}));
  CliqueCover cover(exclusions);
  const std::array margins{2.0, 3.0, 9.0, 4.0};
  for (int variable = 0; variable < 4; ++variable) cover.add({variable, 1}, margins[variable]);
  EXPECT_EQ(cover.loss(), 2 + 3 + 4);  // the best is to take variable 2 alone
}

}  // namespace
}  // namespace costshift
