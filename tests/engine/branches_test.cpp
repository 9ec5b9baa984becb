#include "graph/branches.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/beliefs.h"
#include "tests/support/prepared.h"

namespace costshift {
namespace {

/// A random order gives a ladder a bushy pseudo tree.
Model ladder() {
  return testing::spin_glass(1500, 3, 1);
}

TEST(Branches, ShareNoTableWithLaterVariables) {
  const testing::Prepared prepared(ladder(), 2, 1);
  const std::vector<Scope>& scopes = prepared.tables->scopes();
  std::vector<Branch> branches;
  testing::with_threads(8, [&] { branches = find_branches(4500, scopes); });
  ASSERT_GE(branches.size(), 32);
  int end = 0;
  for (const Branch& branch : branches) {
    ASSERT_GE(branch.first, std::exchange(end, branch.end));
    const auto is_inside = [&](int variable) { return variable >= branch.first && variable < end; };
    for (const Scope& scope : scopes) {
      ASSERT_EQ(std::ranges::any_of(scope, is_inside), is_inside(scope.back()));
    }
  }
}

TEST(Branches, GiveThePlansAndAssignmentsOfOneThread) {
  const Model model = ladder();
  const auto outcome = [&](int z, int threads) {
    std::vector<std::tuple<Scope, std::vector<int>, std::vector<int>>> plan;
    std::vector<Assignment> decoded;
    testing::with_threads(threads, [&] {
      const testing::Prepared prepared(model, z, 1);
      for (int node = 0; node < prepared.buckets.count(); ++node) {
        const MiniBucket& own = prepared.buckets[node];
        plan.emplace_back(own.scope, own.tables, own.children);
      }
      const MiniBucketHeuristic heuristic = prepared.heuristic(MomentMatching::kMaxMarginals);
      decoded = {heuristic.decode(), decode(*prepared.tables, prepared.stop)};
      EXPECT_EQ(prepared.buckets.split_buckets() == 0, z > 2);
      EXPECT_EQ(heuristic.bound() - heuristic.score(decoded[0]) < 1e-6, z > 2);
    });
    return std::pair(plan, decoded);
  };
  for (const int z : {2, 30}) {
    for (const int threads : {2, 8}) EXPECT_TRUE(outcome(z, threads) == outcome(z, 1));
  }
}

}  // namespace
}  // namespace costshift
