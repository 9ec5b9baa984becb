#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <numeric>
#include <random>
#include <tuple>

#include "engine/fglp.h"
#include "engine/mbe.h"
#include "engine/sweeper.h"
#include "graph/table_loop.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"
#include "presolve/dead_ends.h"
#include "presolve/harden.h"
#include "presolve/low_degree.h"
#include "presolve/propagate.h"
#include "presolve/restrict.h"
#include "presolve/shifts.h"
#include "presolve/simplify.h"
#include "presolve/twins.h"
#include "solver/tuning.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using testing::enumerate_optimum;
using testing::for_each_assignment;
using testing::random_model;

constexpr int kModels = 2000 / testing::kThinning;

TEST(Condition, RoundsEveryScoreUpByAlmostNothing) {
  const Stop stop;
  for (int seed = 0; seed < kModels / 4; ++seed) {
    const Model model = random_model(seed);
    const Evidence evidence = testing::random_evidence(model, seed);
    const Reduced reduced = condition(model, evidence, stop);
    for_each_assignment(reduced.problem.domains, [&](const Assignment& assignment) {
      const Assignment full = reduced.postsolve.restore(assignment);
      for (const auto& [variable, value] : evidence) ASSERT_EQ(full[variable], value);
      const double score = reduced.problem.score(assignment);
      ASSERT_GE(score + 1e-13, model.score(full)) << seed;
      ASSERT_LE(score, model.score(full) + 1e-7) << seed;
    });
  }
}

TEST(Shifts, ChangeNoScoreOfAnotherFormOfTheModel) {
  const Stop stop;
  int added = 0, refused = 0;
  for (int seed = 0; seed < kModels; ++seed) {
    const Model model = random_model(seed);
    // The two problems lack different variables and values.
    const auto form = [&](int number) {
      Reduced reduced = condition(model, testing::random_evidence(model, seed + number), stop);
      ValueSet values(reduced.problem.domains);
      for (int variable = number; variable < reduced.problem.variable_count(); variable += 2) {
        if (reduced.problem.domains[variable] > 2) values.remove(variable, 0);
      }
      reduced.advance(restrict_values(reduced.problem, values, stop));
      return reduced;
    };
    const Reduced first = form(0), second = form(1);
    Problem shifted = first.problem;
    TableSet tables(shifted);
    Sweeper(tables, fglp_updates(tables, stop), stop).sweep({});
    tables.copy_to(shifted);
    const auto shifts = Shifts::between(first, shifted, Assignment(shifted.variable_count(), 1));
    Problem sum = second.problem;
    if (!shifts || !shifts->try_to_add_to(sum, second.postsolve)) {
      ++refused;
      continue;
    }
    added += sum.sum_of_maxima() != second.problem.sum_of_maxima() ? 1 : 0;
    for_each_assignment(sum.domains, [&](const Assignment& assignment) {
      const double score = second.problem.score(assignment);
      ASSERT_TRUE(sum.score(assignment) == score || std::abs(sum.score(assignment) - score) < 1e-12)
          << seed;
    });
  }
  EXPECT_GT(added, kModels / 50);
  EXPECT_GT(refused, kModels / 50);
}

TEST(Condition, RefusesEvidenceOutsideTheModelAndInexactCosts) {
  const Stop stop;
  Model model;
  model.add_variable(2);
  EXPECT_THROW(condition(model, {{1, 0}}, stop), InputError);
  EXPECT_THROW(condition(model, {{0, 2}}, stop), InputError);
  model.set_cost_scale({});
  Model fractional = model;
  fractional.add_scores({0}, {0.5, 0});
  EXPECT_THROW(condition(fractional, {}, stop), InputError);
  model.add_scores({0}, {-0x1p51, 0});
  EXPECT_THROW(condition(model, {}, stop), InputError);
}

TEST(PropagateZeros, KeepsEveryPossibleAssignment) {
  const Stop stop;
  std::size_t removed = 0;
  for (int seed = 0; seed < kModels / 2; ++seed) {
    const Problem problem = condition(random_model(seed), {}, stop).problem;
    ValueSet values(problem.domains);
    propagate_zeros(problem, values, stop);
    removed += values.removed();
    for_each_assignment(problem.domains, [&](const Assignment& assignment) {
      if (problem.score(assignment) == kImpossible) return;
      for (int variable = 0; variable < problem.variable_count(); ++variable) {
        ASSERT_TRUE(values.contains(variable, assignment[variable])) << seed;
      }
    });
  }
  EXPECT_GT(removed, kModels / 20);
}

TEST(DeadEnds, KeepOneOfTwoEqualValues) {
  const Problem problem{{3}, {{{0}, {-1, 0, 0}}}};
  ValueSet values(problem.domains);
  remove_dead_ends(problem, values, Stop(), 1000);
  EXPECT_EQ(values.count(0), 1);
  EXPECT_FALSE(values.contains(0, 0));
}

TEST(Simplify, KeepsTheOptimumAndLiftsAssignmentsToTheSameScore) {
  const Stop stop;
  int shrunk_but_not_solved = 0;
  for (int seed = 0; seed < kModels; ++seed) {
    const Problem problem = condition(random_model(seed), {}, stop).problem;
    const Reduced reduced = simplify(problem, ValueSet(problem.domains), stop, Tuning().presolve());
    const double optimum = enumerate_optimum(problem);
    ASSERT_TRUE(enumerate_optimum(reduced.problem) == optimum ||
                std::abs(enumerate_optimum(reduced.problem) - optimum) < 1e-12)
        << seed;
    for_each_assignment(reduced.problem.domains, [&](const Assignment& assignment) {
      const double score = reduced.problem.score(assignment);
      if (score == kImpossible) return;
      ASSERT_NEAR(problem.score(reduced.postsolve.restore(assignment)), score, 1e-12) << seed;
    });
    const int left = reduced.problem.variable_count();
    shrunk_but_not_solved += left > 0 && left < problem.variable_count() ? 1 : 0;
  }
  EXPECT_GT(shrunk_but_not_solved, kModels / 20);
}

void expect_same_optimum(const Problem& problem, const Reduced& reduced) {
  ASSERT_EQ(enumerate_optimum(reduced.problem), enumerate_optimum(problem));
  for_each_assignment(reduced.problem.domains, [&](const Assignment& assignment) {
    ASSERT_EQ(reduced.problem.score(assignment),
              problem.score(reduced.postsolve.restore(assignment)));
  });
}

Model complete_graph(int seed, const std::vector<int>& domains, bool (*is_joined)(int, int)) {
  std::mt19937 random(seed);
  Model model;
  for (const int domain : domains) model.add_variable(domain);
  for (int a = 0; a < domains.size(); ++a) {
    for (int b = 0; b < a; ++b) {
      std::vector<double> weights(static_cast<std::size_t>(domains[a]) * domains[b]);
      for (double& weight : weights) weight = random() % 40 == 0 ? 0 : 1.0 + random() % 9;
      if (is_joined(a, b)) model.add_factor({a, b}, weights);
    }
  }
  return model;
}

TEST(LowDegree, SubstitutesAVariableThatANeighbourDetermines) {
  const Stop stop;
  for (int seed = 0; seed < 200; ++seed) {
    Model model = complete_graph(seed, {3, 3, 2, 3, 3, 2}, [](int, int) { return true; });
    std::vector<double> link(9, 0);
    for (int value = 0; value < 3; ++value) link[3 * value + (seed >> value) % 3] = 2 + value;
    model.add_factor(seed % 2 == 0 ? std::vector{1, 4} : std::vector{3, 0}, link);
    const Problem problem = condition(model, {}, stop).problem;
    const Reduced reduced = eliminate_low_degree(problem, stop, Tuning().presolve());
    ASSERT_LT(reduced.problem.variable_count(), 6) << seed;
    expect_same_optimum(problem, reduced);
  }
}

TEST(Twins, BecomeOneTableWithTheSameOptimum) {
  const Stop stop;
  for (int seed = 0; seed < 100; ++seed) {
    const Model model = complete_graph(seed, {2, 3, 2, 2, 2, 3, 2, 2, 2},
                                       [](int a, int b) { return a % 3 == 1 || b % 3 == 1; });
    const Problem problem = condition(model, {}, stop).problem;
    EXPECT_TRUE(find_twins(problem, 11, stop).variables.empty());
    const Twins twins = find_twins(problem, 12, stop);
    ASSERT_EQ(twins.variables, (std::vector{0, 2, 3, 5, 6, 8}));
    const Reduced reduced = eliminate_twins(problem, twins, stop);
    ASSERT_EQ(reduced.problem.variable_count(), 3);
    expect_same_optimum(problem, reduced);
  }
}

TEST(Trees, AreEliminatedWithTheOptimumAndItsAssignmentKept) {
  const Stop stop;
  int eliminated = 0;
  for (int seed = 0; seed < 1000 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model = testing::random_model(seed);
    const Evidence evidence = testing::random_evidence(model, seed);
    const Reduced plain = condition(model, evidence, stop);
    const Reduced reduced = condition(model, evidence, stop, {.eliminates_trees = true});
    eliminated += plain.problem.variable_count() - reduced.problem.variable_count();
    ASSERT_EQ(testing::enumerate_optimum(reduced.problem) == kImpossible,
              testing::enumerate_optimum(plain.problem) == kImpossible);
    if (testing::enumerate_optimum(plain.problem) == kImpossible) continue;
    ASSERT_NEAR(testing::enumerate_optimum(reduced.problem),
                testing::enumerate_optimum(plain.problem), 1e-12);
    testing::for_each_assignment(reduced.problem.domains, [&](const Assignment& assignment) {
      const double score = reduced.problem.score(assignment);
      if (score == kImpossible) return;
      EXPECT_NEAR(model.score(reduced.postsolve.restore(assignment)), score, 1e-7);
    });
  }
  EXPECT_GT(eliminated, 500 / testing::kThinning);
}

TEST(Twins, WithManyNeighboursAreSummedOnAllThreads) {
  const Stop stop;
  const Model model = complete_graph(1, {2, 3, 5, 2, 2, 4, 3, 3, 2, 7, 2, 3, 2, 3},
                                     [](int a, int b) { return (a % 6 == 0) != (b % 6 == 0); });
  Problem problem = condition(model, {}, stop).problem;
  problem.tables.push_back({{1, 3, 6, 13}, std::vector<double>(54)});
  const std::span<double> scores = problem.tables.back().scores.edit();
  std::iota(scores.begin(), scores.end(), -54);
  const Twins twins{{1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 13}, {0, 6, 12}};
  testing::with_threads(4, [&] {
    const Reduced reduced = eliminate_twins(problem, twins, stop);
    ASSERT_GT(reduced.problem.entries(), 1 << 17);
    std::mt19937 random(1);
    for (int probe = 0; probe < 2000; ++probe) {
      Assignment kept;
      for (const int domain : reduced.problem.domains) kept.push_back(random() % domain);
      Assignment whole = reduced.postsolve.restore(kept);
      double best = kImpossible;
      for_each_assignment({2, 3, 2}, [&](const Assignment& values) {
        for (int twin = 0; twin < 3; ++twin) whole[twins.variables[twin]] = values[twin];
        best = std::max(best, problem.score(whole));
      });
      ASSERT_EQ(reduced.problem.score(kept), best);
    }
  });
}

TEST(LowDegree, KeepsTheOptimumWhenThreadsTakeBlocks) {
  const Stop stop;
  testing::with_threads(4, [&] {
    for (int seed = 0; seed < 60 / testing::kThinning; ++seed) {
      const Model model =
          seed % 2 == 0 ? testing::spin_glass(12 / (1 + seed % 3), 1 + seed % 3, seed)
                        : complete_graph(seed, {2, 3, 2, 2, 6, 2, 2, 2, 2, 2, 2, 2},
                                         [](int a, int b) { return a - b < 2 || a * b % 7 == 1; });
      const Problem problem = condition(model, {}, stop).problem;
      PresolveLimits limits = Tuning().presolve();
      const int left = eliminate_low_degree(problem, stop, limits).problem.variable_count();
      limits.variables_per_block = 3;
      const Reduced reduced = eliminate_low_degree(problem, stop, limits);
      ASSERT_EQ(reduced.problem.variable_count(), left) << seed;
      expect_same_optimum(problem, reduced);
    }
  });
}

TEST(LowDegree, MakesNoLargeTablesInBlocks) {
  Problem chain;
  for (int variable = 0; variable < 200; ++variable) {
    chain.domains.push_back(variable % 2 == 0 ? 64 : 2);
    if (variable > 0) chain.tables.push_back({{variable - 1, variable}, std::vector<double>(128)});
  }
  PresolveLimits limits = Tuning().presolve();
  limits.variables_per_block = 20;
  testing::with_threads(4, [&] {
    const Reduced reduced = eliminate_low_degree(chain, Stop(), limits);
    ASSERT_EQ(reduced.problem.variable_count(), 0);
    for (const auto& elimination : reduced.postsolve.steps()[0]->eliminations) {
      for (const Table& table : elimination.tables) ASSERT_LE(table.scores.size(), 128);
    }
  });
}

TEST(DeadEnds, AreTheSameAtAnyThreadCount) {
  const Stop stop;
  Problem problem = condition(testing::spin_glass(60, 60, 1), {}, stop).problem;
  for (int variable = 0; variable < problem.variable_count(); variable += 3) {
    problem.tables.push_back({{variable}, {0, -1.0 * (variable % 17)}});
  }
  const auto left_by = [&](int threads) {
    ValueSet values(problem.domains);
    testing::with_threads(threads, [&] { remove_dead_ends(problem, values, stop, 1000); });
    EXPECT_GT(values.removed(), 500);
    std::vector<bool> left;
    for (int variable = 0; variable < problem.variable_count(); ++variable) {
      left.insert(left.end(), {values.contains(variable, 0), values.contains(variable, 1)});
    }
    return left;
  };
  EXPECT_EQ(left_by(8), left_by(1));
}

/// A strip in which a few entries are impossible, and a few others too poor for any optimum.
Problem strip_with_zeros() {
  Problem problem = condition(testing::spin_glass(800, 5, 1), {}, Stop()).problem;
  for (std::size_t table = 0; table < problem.tables.size(); table += 7) {
    problem.tables[table].scores.edit()[1] = table % 3 == 0 ? -1e6 : kImpossible;
  }
  return problem;
}

double optimum_by_elimination(const Problem& problem) {
  const Stop stop;
  const auto tables = std::make_shared<const TableSet>(problem);
  const MiniBuckets buckets(problem.domains, tables->scopes(), {}, stop);
  Effort effort;
  return eliminate(buckets, tables, MomentMatching::kNone, stop, effort).bound();
}

TEST(Presolve, HardensAndPropagatesAlikeAtAnyThreadCountAndKeepsTheOptimum) {
  const Stop stop;
  const Problem source = strip_with_zeros();
  const double optimum = optimum_by_elimination(source);
  ASSERT_GT(optimum, -1e5);
  const auto reduced_by = [&](int threads) {
    Problem problem = source;
    testing::with_threads(threads, [&] {
      std::atomic<int> ranges = 0;
      for_table_ranges(problem, [&](std::size_t, std::size_t) { ++ranges; });
      EXPECT_EQ(ranges > 1, threads > 1);
      EXPECT_TRUE(harden(problem, optimum - 1, stop));
      ValueSet values(problem.domains);
      propagate_zeros(problem, values, stop);
      EXPECT_GT(values.removed(), 100);
      problem = restrict_values(problem, values, stop).problem;
      EXPECT_NEAR(optimum_by_elimination(problem), optimum, 1e-6);
    });
    return std::tuple(problem.domains, problem.entries(), problem.lowest_score());
  };
  EXPECT_EQ(reduced_by(8), reduced_by(1));
}

TEST(Arrange, KeepsTheScoresOfATableThatThreadsShare) {
  const Stop stop;
  std::mt19937 random(1);
  Problem problem{{3, 2, 5, 2, 7, 2, 3, 4, 2, 3, 2}, {}};
  Scope scope(problem.domains.size());
  std::iota(scope.begin(), scope.end(), 0);
  std::vector<double> scores(static_cast<std::size_t>(entry_count(scope, problem.domains)));
  std::iota(scores.begin(), scores.end(), 0);
  problem.tables.push_back({scope, scores});
  std::ranges::shuffle(scope, random);
  const Arranged arranged = arrange(problem, scope, stop);
  for (int probe = 0; probe < 1000; ++probe) {
    Assignment assignment;
    for (const int domain : arranged.problem.domains) assignment.push_back(random() % domain);
    ASSERT_EQ(arranged.problem.score(assignment),
              problem.score(arranged.postsolve.restore(assignment)));
  }
}

TEST(PseudoTree, PutsEveryScopeOnOnePathAndFindsItsContexts) {
  const Stop stop;
  for (int seed = 0; seed < kModels; ++seed) {
    const Problem problem = condition(random_model(seed), {}, stop).problem;
    std::vector<int> order(problem.variable_count());
    std::iota(order.begin(), order.end(), 0);
    const Arranged arranged = arrange(problem, order, stop);
    const PseudoTree& tree = arranged.tree;
    std::vector<Scope> scopes;
    std::vector<Scope> expected(tree.size());
    for (const Table& table : arranged.problem.tables) {
      scopes.push_back(table.scope);
      const int last = table.scope.back();
      for (const int variable : table.scope) ASSERT_LT(last, tree.subtree_end(variable)) << seed;
      for (int below = last; below >= 0; below = tree.parent(below)) {
        Scope above = table.scope;
        std::erase_if(above, [&](int variable) { return variable >= below; });
        expected[below] = scope_union(expected[below], above);
      }
    }
    const auto contexts = tree.contexts(scopes, 3, stop);
    for (int variable = 0; variable < tree.size(); ++variable) {
      const Scope& context = expected[variable];
      ASSERT_EQ(contexts[variable], context.size() <= 3 ? std::optional(context) : std::nullopt);
    }
  }
}

}  // namespace
}  // namespace costshift
