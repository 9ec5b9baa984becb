#include "graph/branches.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <tuple>
#include <utility>

#include "engine/beliefs.h"
#include "engine/mbe.h"
#include "graph/random.h"
#include "presolve/arrange.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

constexpr int kVariables = 4500;

/// A binary tree in which each variable also has a table with its grandparent: the width is 2.
Problem bushy_problem() {
  Random random(1);
  Problem problem{std::vector<int>(kVariables, 2), {}};
  for (int variable = 3; variable < kVariables; ++variable) {
    const int parent = (variable - 1) / 2;
    for (const int other : {parent, (parent - 1) / 2}) {
      problem.tables.push_back({{other, variable}, std::vector<double>(4)});
      for (double& score : problem.tables.back().scores.edit()) score = -random.below(100);
    }
  }
  std::vector<int> order(kVariables);
  std::iota(order.rbegin(), order.rend(), 0);
  return arrange(problem, order, Stop()).problem;
}

TEST(Branches, ShareNoTableWithLaterVariables) {
  const std::vector<Scope> scopes = TableSet(bushy_problem()).scopes();
  std::vector<Branch> branches;
  testing::with_threads(8, [&] { branches = find_branches(kVariables, scopes); });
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
  const Stop stop;
  const auto tables = std::make_shared<TableSet>(bushy_problem());
  const auto outcome = [&](int z, int threads) {
    std::vector<std::tuple<Scope, std::vector<int>, std::vector<int>>> plan;
    std::vector<Assignment> decoded;
    testing::with_threads(threads, [&] {
      const MiniBuckets buckets(tables->domains(), tables->scopes(), {.z = z}, stop);
      for (int node = 0; node < buckets.count(); ++node) {
        plan.emplace_back(buckets[node].scope, buckets[node].tables, buckets[node].children);
      }
      Effort effort;
      const MiniBucketHeuristic heuristic =
          eliminate(buckets, tables, MomentMatching::kNone, stop, effort);
      decoded = {heuristic.decode(), decode(*tables, stop)};
      EXPECT_EQ(heuristic.bound() == tables->score(decoded[0]), z == 2);
    });
    return std::pair(plan, decoded);
  };
  for (const int z : {1, 2}) {
    for (const int threads : {2, 8}) EXPECT_TRUE(outcome(z, threads) == outcome(z, 1));
  }
}

}  // namespace
}  // namespace costshift
