#pragma once

#include <gtest/gtest.h>

#include <numeric>

#include "counting/counter.h"
#include "counting/preprocess.h"
#include "engine/sums/exact.h"
#include "engine/sums/question.h"
#include "graph/order/order_search.h"
#include "graph/random.h"

namespace costshift::testing {

/// Clauses and gates over Booleans that are near each other, so that a junction tree fits. An odd
/// seed adds weights.
inline Model random_logic(int variables, std::uint64_t seed) {
  Random random(seed);
  Model model;
  model.add_variables(variables, 2);
  const auto near = [&](int last, std::size_t count) {
    std::vector<int> scope;
    while (scope.size() + 1 < count) {
      const int other = last - 1 - random.below(std::min(last, 9));
      if (std::ranges::count(scope, other) == 0) scope.push_back(other);
    }
    scope.push_back(last);
    return scope;
  };
  const int density = 1 + random.below(4);
  for (int last = 4; last < variables; ++last) {
    if (random.below(3) == 0) {
      std::vector<double> gate(8, kImpossible);
      for (int row = 0; row < 8; row += 2) gate[row + random.below(2)] = 0;
      model.add_scores(near(last, 3), gate);
    }
    for (int clause = random.below(density + 1); clause > 0; --clause) {
      const std::vector<int> scope = near(last, random.below(8) == 0 ? 2 : 3 + random.below(2));
      std::vector<double> scores(1 << scope.size());
      const bool is_soft = seed % 2 == 1 && random.below(6) == 0;
      scores[random.below(scores.size())] = is_soft ? -random.fraction() : kImpossible;
      model.add_scores(scope, scores);
    }
    if (seed % 2 == 1 && random.below(3) == 0) model.add_scores({last}, {0, random.fraction()});
  }
  return model;
}

inline Reduced posed_as_it_is(const Model& model) {
  return pose_sum(model, {}, std::vector(model.variable_count(), true), false, Stop());
}

/// By a junction tree, with marginals.
inline Sum eliminated_sum(const Problem& problem) {
  const Stop stop;
  RunLog log;
  const Arranged arranged = arrange(problem, search_order(problem, {}, stop).variables, stop);
  Sum sum = ExactSum(true, 1e9, 1, {stop, log}).compute(arranged.problem);
  if (sum.log10_z != kImpossible)
    sum.marginals = arranged.postsolve.restore_marginals(sum.marginals);
  return sum;
}

struct CountingCounts {
  std::uint64_t steals = 0, cache_hits = 0, evictions = 0, pauses = 0, merged = 0, eliminated = 0;
};

/// Compares the counter with elimination. The seed chooses among short steps, a tiny cache, few
/// learnt clauses, and how far the formula is simplified.
inline void stress_counter(const Model& model, std::uint64_t seed, int threads, Executor& executor,
                           CountingCounts& counts) {
  SCOPED_TRACE(seed);
  const Stop stop;
  Random random(seed, 1);
  const Problem problem = posed_as_it_is(model).problem;
  if (problem.constant == kImpossible) return;
  CountingTuning tuning;
  tuning.counting_least_stolen = 0;
  tuning.counting_slice = 2000;
  tuning.counting_depth_weight = random.below(2) * 100;
  if (random.below(2) == 0) tuning.counting_learnt_literals = 12;
  const bool wants_marginals = random.below(2) == 0;
  counting::Formula formula = counting::encode(problem, INFINITY, stop).value();
  for (int calls = random.below(3); calls > 0; --calls) {
    preprocess(formula, !wants_marginals, std::pow(10, 3 + random.below(7)), tuning, stop);
  }
  const auto eliminated = std::ranges::count(formula.equals, counting::kNoLiteral);
  counts.eliminated += eliminated;
  counts.merged += formula.variable_count() - 1 - formula.variables().size() - eliminated;

  counting::Shared shared{tuning, counting::FormulaGraph(formula, tuning, seed, INFINITY, stop),
                          counting::ComponentCache(random.below(2) * 1e7),
                          counting::Circuit(wants_marginals ? 1e9 : 0)};
  counting::Counter counter(shared, threads);
  while (!counter.run(1e5, executor, stop)) ++counts.pauses;
  Statistics statistics;
  counter.fill(statistics);
  counts.steals += statistics.steals;
  counts.cache_hits += statistics.cache_hits;
  counts.evictions += statistics.cache_evictions;

  const Sum expected = eliminated_sum(problem);
  const counting::Count found = counter.sum();
  ASSERT_EQ(found.score == kImpossible, expected.log10_z == kImpossible);
  if (found.score == kImpossible) return;
  ASSERT_NEAR(problem.constant + found.score, expected.log10_z, 1e-9);
  if (formula.is_unweighted() && found.score < 9) {
    EXPECT_EQ(found.solutions, std::llround(std::pow(10, found.score)));
  }
  if (!wants_marginals) return;
  const Marginals marginals = decode_marginals(problem, formula, counter.chances());
  for (std::size_t variable = 0; variable < marginals.size(); ++variable) {
    for (std::size_t value = 0; value < marginals[variable].size(); ++value) {
      ASSERT_NEAR(marginals[variable][value], expected.marginals[variable][value], 1e-9);
    }
  }
}

}  // namespace costshift::testing
