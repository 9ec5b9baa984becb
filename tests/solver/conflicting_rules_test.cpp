#include <gmock/gmock.h>

#include <numeric>

#include "costshift/costshift.h"
#include "tests/support/random_constraints.h"
#include "tests/support/random_models.h"

namespace costshift {
namespace {

using RuleKind = HardRule::Kind;

/// A slow machine must not run out of the time for a conflict.
Options patient() {
  Options options;
  options.threads = 1;
  options.tune = {"conflict_seconds=100"};
  return options;
}

/// By enumeration. The impossible entries of any other factor count as its best.
bool can_all_hold(const Model& model, const std::vector<HardRule>& rules,
                  const Evidence& evidence) {
  const auto has = [&](HardRule rule) { return std::ranges::count(rules, rule) > 0; };
  Model part;
  if (has({RuleKind::kCostLimit})) part.set_cost_scale(model.cost_scale().value_or(CostScale()));
  for (const int domain : model.domain_sizes()) part.add_variable(domain);
  for (int index = 0; index < model.factor_count(); ++index) {
    const auto [scope, given] = model.factor(index);
    std::vector<double> scores(given.begin(), given.end());
    const double peak = std::ranges::max(scores);
    if (!has({RuleKind::kFactor, index}))
      std::ranges::replace(scores, kImpossible, peak == kImpossible ? 0 : peak);
    part.add_scores({scope.begin(), scope.end()}, scores);
  }
  for (const HardRule& rule : rules) {
    if (rule.kind == RuleKind::kConstraint) part.add_constraint(model.constraints()[rule.index]);
  }
  return !testing::enumerate_scores(part, evidence).empty();
}

TEST(ConflictingRules, AreImpossibleAndMinimal) {
  std::map<RuleKind, int> seen;
  for (int seed = 0; seed < 400 / testing::kThinning; ++seed) {
    SCOPED_TRACE(seed);
    Model model = seed % 2 == 0 ? testing::random_cost_model(seed)
                                : testing::random_weights_under_constraints(seed);
    if (seed % 4 != 0) testing::add_random_constraints(model, 2, seed + 7);
    const Evidence evidence = testing::random_evidence(model, seed);
    const Result result = solve(model, patient(), evidence);
    ASSERT_EQ(result.conflict.has_value(), testing::enumerate_scores(model, evidence).empty());
    if (!result.conflict) continue;
    Evidence blamed;
    for (const int variable : *result.conflict) blamed[variable] = evidence.at(variable);
    for (const int variable : *result.conflict) {
      Evidence fewer = blamed;
      fewer.erase(variable);
      ASSERT_FALSE(testing::enumerate_scores(model, fewer).empty());
    }
    ASSERT_EQ(result.conflicting_rules.has_value(), blamed.empty() || !model.constraints().empty());
    if (!result.conflicting_rules) continue;
    const std::vector<HardRule>& rules = *result.conflicting_rules;
    ASSERT_FALSE(can_all_hold(model, rules, blamed));
    for (const HardRule& rule : rules) {
      std::vector<HardRule> fewer = rules;
      std::erase(fewer, rule);
      ASSERT_TRUE(can_all_hold(model, fewer, blamed));
      ++seen[rule.kind];
    }
  }
  EXPECT_EQ(seen.size(), 3);
}

TEST(ConflictingRules, AreFoundWhereClauseLearningCannotCount) {
  Model model{CostScale()};
  std::vector<int> pigeons(30);
  std::iota(pigeons.begin(), pigeons.end(), model.add_variables(30, 30));
  for (const int pigeon : pigeons) model.add_at_most_one({{pigeon, 1}, {(pigeon + 1) % 30, 2}});
  model.add_all_different(pigeons, "holes");
  model.add_cardinality(pigeons, {{0, 0, 0}});
  const Result result = solve(model, patient());
  ASSERT_EQ(result.conflicting_rules,
            (std::vector<HardRule>{{RuleKind::kConstraint, 30}, {RuleKind::kConstraint, 31}}));
  EXPECT_THAT(to_json(model, result),
              ::testing::HasSubstr(
                  R"("conflict": [{"kind": "all_different", "index": 30, "name": "holes")"));
}

TEST(ConflictingRules, NameAChainOfTablesAsOneFactor) {
  std::string text = "h 1 2 3 4 5 6 7 8 9 10 11 0\nh 12 0\n";
  for (int variable = 1; variable <= 11; ++variable)
    text += "h -" + std::to_string(variable) + " 0\n";
  const Model model = parse_model(text, Format::kWcnf);
  const Result result = solve(model, patient());
  const std::vector<HardRule> rules = result.conflicting_rules.value_or(std::vector<HardRule>());
  ASSERT_EQ(rules.size(), 12);
  EXPECT_EQ(describe_rule(model, rules[0]), "factor 0 over 0, 1, 2, 3, 4, 5 and 5 more");
  EXPECT_EQ(describe_rule(model, rules[1]), "factor 2 over 0");
  EXPECT_THAT(to_json(model, result),
              ::testing::HasSubstr(R"("conflict": [], "conflicting_rules": [{)"));
}

TEST(ConflictingRules, LeaveOutLikelihoods) {
  Model model;
  model.add_variables(2, 2);
  model.add_all_different({0, 1});
  const Result result = marginal_map(model, patient(), {{}, {{0, {1, 0}}, {1, {1, 0}}}});
  EXPECT_EQ(result.conflicting_rules, (std::vector<HardRule>{{RuleKind::kConstraint, 0}}));
}

}  // namespace
}  // namespace costshift
