#include <gtest/gtest.h>

#include "costshift/solve.h"
#include "graph/random.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

bool is_possible(const Model& model, const Evidence& evidence) {
  return !testing::enumerate_scores(model, evidence).empty();
}

TEST(Conflict, IsImpossibleAndMinimal) {
  int larger_than_one = 0;
  for (int seed = 0; seed < 1500 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    const Model model =
        seed % 3 == 0 ? testing::random_cost_model(seed) : testing::random_model(seed);
    Random random(seed);
    Evidence evidence;
    for (int variable = 0; variable < model.variable_count(); ++variable) {
      if (random.below(4) > 0) evidence[variable] = random.below(model.domain_sizes()[variable]);
    }
    const Result result = solve(model, {}, evidence);
    ASSERT_EQ(result.conflict.has_value(), !is_possible(model, evidence));
    if (!result.conflict) continue;
    Evidence blamed;
    for (const int variable : *result.conflict) blamed[variable] = evidence.at(variable);
    ASSERT_FALSE(is_possible(model, blamed));
    for (const int variable : *result.conflict) {
      Evidence fewer = blamed;
      fewer.erase(variable);
      ASSERT_TRUE(is_possible(model, fewer));
    }
    larger_than_one += blamed.size() > 1 ? 1 : 0;
  }
  EXPECT_GT(larger_than_one, 80 / testing::kThinning);
}

/// Random 3-SAT near its threshold, with a planted solution. `zero` stands for a broken clause.
Model planted_clauses(int variables, double zero, int seed) {
  Random random(seed);
  Model model;
  Assignment planted;
  for (int variable = 0; variable < variables; ++variable) {
    planted.push_back(random.below(2));
    model.add_variable(2);
  }
  while (model.factor_count() < 4.3 * variables) {
    const std::vector scope{random.below(variables), random.below(variables),
                            random.below(variables)};
    if (scope[0] == scope[1] || scope[0] == scope[2] || scope[1] == scope[2]) continue;
    const int broken = random.below(8);
    const int held = 4 * planted[scope[0]] + 2 * planted[scope[1]] + planted[scope[2]];
    if (broken == held || broken == 7 - held) continue;  // hides the planted one from greedy search
    std::vector<double> weights(8, 1);
    weights[broken] = zero;
    model.add_factor(scope, weights);
  }
  return model;
}

TEST(ClauseLearning, SatisfiesClausesThatAreHardOrWrittenAsLargeLosses) {
  for (const double zero : {0.0, 1e-4}) {
    Options options;
    options.search = Search::kAndOr;
    options.local_search = zero > 0;
    options.z = 2;
    options.node_limit = 5'000'000;
    options.tune = {"sat_first_share=100", "sat_share=100", "local_share=0"};
    const Result result = solve(planted_clauses(150, zero, 1), options);
    EXPECT_EQ(result.status, Status::kOptimal) << zero;
    EXPECT_EQ(result.solutions.at(0).score, 0);
  }
}

/// One more pigeon than holes, which no clause learning refutes soon.
Model pigeons(int holes) {
  Model model;
  std::vector<double> differ(static_cast<std::size_t>(holes) * holes, 1);
  for (int hole = 0; hole < holes; ++hole) differ[hole * (holes + 1)] = 0;
  for (int pigeon = 0; pigeon <= holes; ++pigeon) {
    model.add_variable(holes);
    for (int other = 0; other < pigeon; ++other) model.add_factor({other, pigeon}, differ);
  }
  return model;
}

TEST(Conflict, IsGivenUpWhereItIsFarHarderThanTheQuestion) {
  Model model = pigeons(14);
  const int flag = model.add_variable(2);
  model.add_factor({flag}, {1, 0});
  const Result result = solve(model, {}, {{flag, 1}});
  EXPECT_EQ(result.status, Status::kInfeasible);
  EXPECT_EQ(result.conflict, std::nullopt);
}

TEST(ClauseLearning, EndsAListOfSolutionsThatHasNone) {
  Options options;
  options.solutions = 2;
  options.z = 1;
  options.tune = {"sat_first_share=100"};
  const Result result = solve(pigeons(6), options);
  EXPECT_EQ(result.status, Status::kInfeasible);
  EXPECT_EQ(result.nodes, 0);
}

TEST(Search, DynamicRefusesWhatOnlyTheOtherCanDo) {
  Options options;
  options.search = Search::kDynamic;
  options.solutions = 2;
  EXPECT_THROW(solve(testing::spin_glass(2, 2, 1), options), OptionError);
  options.solutions = 1;
  options.heuristic = Heuristic::kMbe;
  EXPECT_THROW(solve(testing::spin_glass(2, 2, 1), options), OptionError);
}

}  // namespace
}  // namespace costshift
