#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <mutex>

#include "constraints/branch_and_bound.h"
#include "constraints/cliques.h"
#include "tests/support/random_models.h"

namespace costshift::testing {

inline ConstraintProblem constraint_problem(const Model& model) {
  return to_constraint_problem(model, {}, {}, Stop()).value();
}

/// The best assignment that a method has offered, by the problem's own costs.
class BestCost {
 public:
  explicit BestCost(const ConstraintProblem& problem) : problem_(problem) {}

  Goal goal() {
    return {[this] { return cost_ - (problem_.has_whole_costs ? 1 : 1e-9); },
            [this](const Assignment& assignment) {
              const std::lock_guard lock(mutex_);
              cost_ = std::min(cost_.load(), problem_.cost(assignment));
            }};
  }
  double cost() const { return cost_; }

 private:
  const ConstraintProblem& problem_;
  std::mutex mutex_;
  std::atomic<double> cost_ = INFINITY;
};

/// By enumeration of the model, whatever its limit on the total cost.
inline double least_cost(Model model, const ConstraintProblem& problem) {
  if (model.cost_scale()) model.set_cost_scale({});
  const std::vector<double> scores = enumerate_scores(model);
  return scores.empty() ? INFINITY : problem.top_score - scores.front();
}

inline void expect_same_cost(double cost, double expected) {
  EXPECT_TRUE(cost == expected || std::abs(cost - expected) < 1e-8) << cost << " for " << expected;
}

struct LagrangianCounts {
  std::uint64_t nodes = 0, fixed_values = 0;
};

/// Searches in short slices, after each of which the bound must hold.
inline void stress_lagrangian_search(const Model& model, int threads, double bytes,
                                     Executor& executor, LagrangianCounts& counts) {
  const ConstraintProblem problem = constraint_problem(model);
  const double optimum = least_cost(model, problem);
  BestCost best(problem);
  const Stop stop;
  LagrangianSearch search(with_cliques(problem, INFINITY, stop), {}, best.goal(), bytes);
  do {
    search.run(INFINITY, 5, threads, executor, stop);
    ASSERT_LE(std::min(search.bound(), best.cost()), optimum + 1e-8);
  } while (search.bound() < INFINITY);
  expect_same_cost(best.cost(), optimum);
  counts.nodes += search.nodes();
  counts.fixed_values += search.fixed_values();
}

}  // namespace costshift::testing
