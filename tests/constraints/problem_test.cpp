#include <gtest/gtest.h>

#include "constraints/domains.h"
#include "tests/support/constrained_models.h"
#include "tests/support/constraint_stress.h"

namespace costshift {
namespace {

using testing::constraint_problem;

Assignment without_absorbed(const Model& model, const Assignment& visible,
                            const ConstraintProblem& problem) {
  return problem.variable_count() == model.variable_count() ? model.complete(visible) : visible;
}

std::vector<int> visible_domains(const Model& model) {
  return {model.domain_sizes().begin(),
          model.domain_sizes().begin() + model.visible_variable_count()};
}

TEST(ConstraintProblem, GivesEveryAssignmentItsScoreWithAndWithoutCliques) {
  int with_chains = 0;
  for (int seed = 0; seed < 240 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Model model = testing::random_constrained_model(seed + seed % 7);
    const ConstraintProblem problem = constraint_problem(model);
    const ConstraintProblem cliques = with_cliques(problem, INFINITY, Stop());
    if (model.hidden_variable_count() > 0 &&
        problem.variable_count() == model.visible_variable_count()) {
      ++with_chains;
    } else if (problem.variable_count() != model.variable_count()) {
      continue;
    }
    testing::for_each_assignment(visible_domains(model), [&](const Assignment& visible) {
      const Assignment assignment = without_absorbed(model, visible, problem);
      testing::expect_same_cost(problem.cost(assignment), problem.top_score - model.score(visible));
      testing::expect_same_cost(cliques.cost(assignment), problem.cost(assignment));
    });
  }
  EXPECT_GT(with_chains, 0);
}

TEST(ConstraintProblem, FindsALongClauseInItsChainOfTables) {
  Model model(CostScale{});
  model.add_variables(100, 2);
  std::vector<Literal> literals(100);
  for (int variable = 0; variable < 100; ++variable) literals[variable] = {variable, variable % 2};
  model.add_clause(literals, 7);
  ASSERT_GT(model.hidden_variable_count(), 0);
  const ConstraintProblem problem = constraint_problem(model);
  EXPECT_EQ(problem.variable_count(), 100);
  ASSERT_EQ(problem.rows.size(), 1);
  EXPECT_EQ(problem.terms.size(), 100);
  EXPECT_EQ(problem.rows[0].penalty, 7);
}

TEST(Cliques, MakeAnAllDifferentOfDisequalities) {
  Model model(CostScale{});
  model.add_variables(6, 5);
  std::vector<double> different(25);
  for (int value = 0; value < 5; ++value) different[6UL * value] = kImpossible;
  for (int first = 0; first < 6; ++first) {
    for (int second = 0; second < first; ++second) model.add_scores({first, second}, different);
  }
  const ConstraintProblem problem = with_cliques(constraint_problem(model), INFINITY, Stop());
  EXPECT_EQ(problem.rows.size(), 5);
  EXPECT_EQ(problem.terms.size(), 30);

  // Six pigeons do not fit five holes, and the relaxation alone shows it.
  testing::BestCost best(problem);
  LagrangianSearch search(problem, {}, best.goal(), 1e9);
  search.tighten_root(1000, Stop());
  EXPECT_EQ(search.bound(), INFINITY);
}

TEST(Domains, LoseOnlyValuesThatNoAssignmentHas) {
  int removed = 0;
  for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
    const Model model = testing::random_constrained_model(seed);
    if (model.hidden_variable_count() > 0) continue;
    const ConstraintProblem problem = constraint_problem(model);
    const Watches watches(problem);
    Domains domains(problem, watches);
    domains.check_everything();
    bool is_possible = domains.propagate(Stop());
    if (is_possible) {
      domains.assign(0);
      is_possible = domains.propagate(Stop()) && domains.has(0);
    }
    for (int literal = problem.domain(0); is_possible && literal < problem.literal_count();
         ++literal) {
      removed += !domains.has(literal) && problem.costs[literal] < INFINITY ? 1 : 0;
    }
    testing::for_each_assignment(model.domain_sizes(), [&](const Assignment& assignment) {
      if (assignment[0] != 0 || model.score(assignment) == kImpossible) return;
      ASSERT_TRUE(is_possible) << seed;
      for (int variable = 0; variable < assignment.size(); ++variable) {
        EXPECT_TRUE(domains.has(problem.first_literal[variable] + assignment[variable])) << seed;
      }
    });
  }
  EXPECT_GT(removed, 100);
}

}  // namespace
}  // namespace costshift
