// CNF, WCNF and QPBO.

#include <cmath>

#include "io/clauses.h"
#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;

TEST(Cnf, CountsFalsifiedClauses) {
  const Model model = parse_model(kept_input("cnf/satlib.cnf"), Format::kCnf);
  EXPECT_EQ(model.score({0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1}), -2);
  EXPECT_EQ(model.score({0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 0, 1}), -2);
  EXPECT_EQ(model.score({1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1}), 0);
  EXPECT_EQ(parse_model("P CNF 1 2\n0\n1 0\n0\n", Format::kCnf).score({0}), -2);
  EXPECT_THAT(read_aloud("p cnf 2 1\n1 2", Format::kCnf).notices, HasSubstr("does not end in 0"));
}

TEST(Cnf, SplitsAClauseOfAnyLength) {
  for (int length = 1; length <= 70; ++length) {
    std::string text = "p cnf " + std::to_string(length) + " 1\n";
    Assignment falsifying;
    for (int variable = 1; variable <= length; ++variable) {
      falsifying.push_back(variable % 3 == 0 ? 1 : 0);
      text += std::to_string(falsifying.back() == 1 ? -variable : variable) + " ";
    }
    const Model model = parse_model(text + "0", Format::kCnf);
    EXPECT_EQ(model.hidden_variable_count() > 0, length > 8);
    EXPECT_EQ(model.factor_count() - model.hidden_variable_count(), 1);
    EXPECT_EQ(model.score(falsifying), -1);
    for (int& value : falsifying) {
      value ^= 1;
      EXPECT_EQ(model.score(falsifying), 0);
      value ^= 1;
    }
  }
}

TEST(Cnf, WeightsOnLiteralsMakeAProbabilityModel) {
  const std::string text = kept_input("cnf/weighted.cnf");
  for (const std::string& saved :
       {text, replaced(text, "c t wmc\n", ""), replaced(text, "\n", " \r")}) {
    const auto [model, notices] = read_aloud(saved, Format::kCnf);
    EXPECT_FALSE(model.cost_scale());
    EXPECT_NEAR(std::pow(10, model.score({1, 1, 0, 0})), .25 * .4, 1e-12);
    EXPECT_NEAR(std::pow(10, model.score({0, 0, 1, 1})), .75, 1e-12);
    EXPECT_EQ(model.score({0, 1, 1, 1}), kImpossible);
    EXPECT_EQ(notices, "");
  }
  EXPECT_EQ(parse_model("c t wmc\np cnf 1 1\n1 0", Format::kCnf).score({0}), kImpossible);
  EXPECT_EQ(parse_model("c t mc\nc the weights\np cnf 1 1\n1 0", Format::kCnf).score({0}), -1);
}

TEST(Cnf, RefusesAProjectionAndWrongWeights) {
  const std::string text = kept_input("cnf/weighted.cnf");
  const auto with = [&](const char* from, const char* to) { return replaced(text, from, to); };
  expect_refusals(Format::kCnf,
                  {{with("3 4 0", "0"), "7: found a projection ('c p show')"},
                   {with("0.25", "-0.25"), "2: found '-0.25', expected a table entry"},
                   {with("0.25", "0.25 0.5"), "2: found '0.5', expected the end of the line"},
                   {with("3/4", "3/0"), "4: found a division by zero"},
                   {with("weight 2", "weight 5"), "6: found '5', expected a literal"},
                   {with("weight 2", "weight 1"), "6: found a second, different weight"},
                   {with("p cnf", "p wcnf"), "1: found weights on literals as well as on clauses"},
                   {"p cnf 1 0\nw 1 0.5", "2: found a literal's weight in the older form"}});
  EXPECT_THAT(read_aloud("p cnf 2 0\nc p show 1 0", Format::kCnf).notices,
              HasSubstr("warning: file: the projection ('c p show') is ignored"));
}

TEST(Cnf, TheOlderCommentsOfCountersAreNotPassedOver) {
  expect_refusals(
      Format::kCnf,
      {{"c t wmc\np cnf 3 0\nc ind 1 3 0", "3: found a projection ('c ind')"},
       {"p cnf 1 0\nc weights 0.4 6e-1", "2: found the weights of literals in the older"}});
  EXPECT_THAT(read_aloud("c ind 2 0\np cnf 2 0", Format::kCnf).notices,
              HasSubstr("the projection ('c ind') is ignored"));
  for (const char* text :
       {"c t wmc\np cnf 3 0\nc ind 1 3 0\nc ind 2 0", "p wcnf 1 0\nc weights 1 5",
        "c ind set of size 2\nc weights are all 1\nc index 1\np cnf 2 0"}) {
    EXPECT_THAT(read_aloud(text, Format::kCnf).notices, ::testing::Not(HasSubstr("warning")));
  }
}

TEST(Wcnf, WithoutClausesCostsNothing) {
  for (const char* text : {"", "c only a comment\n", "p wcnf 0 0 1\n"}) {
    const Model model = parse_model(text, Format::kWcnf);
    EXPECT_TRUE(model.cost_scale());
    EXPECT_EQ(model.score({}), 0);
  }
}

TEST(Wcnf, TellsHardClausesInBothForms) {
  const Model classic = parse_model(kept_input("wcnf/top.wcnf"), Format::kWcnf);
  EXPECT_EQ(classic.score({0, 0, 0}), kImpossible);
  EXPECT_EQ(classic.score({1, 1, 0}), -5'000'000'007);
  const Model recent = parse_model(kept_input("wcnf/2022.wcnf"), Format::kWcnf);
  EXPECT_EQ(recent.score(Assignment(10, 0)), kImpossible);
  EXPECT_EQ(recent.score(Assignment(10, 1)), -5'000'000'002);
  EXPECT_EQ(parse_model("p wcnf 1 2\n9 1 0\n4 1 0", Format::kWcnf).score({0}), -13);
  // The top makes clauses hard, and is no bound on the total.
  const Model soft = parse_model("p wcnf 1 2 5\n4 1 0\n4 1 0", Format::kCnf);
  EXPECT_GT(soft.score({0}), soft.cost_scale().value_or(CostScale{0, false, 0}).forbidden_score);
}

TEST(Wcnf, RefusesWhatBreaksTheHeaderOrCannotBeExact) {
  expect_refusals(Format::kCnf,
                  {{"1 2 0", "1: found '1', expected 'p cnf'"},
                   {"p cnf 2 1\n1 3 0", "2: found '3', expected a literal"},
                   {"p cnf 2 2\n1 0", "2: found the end of the file, expected 2 cl"},
                   {"p cnf 2 1\n1 0\n2 0", "3: found '2', expected the end after 1"}});
  expect_refusals(Format::kWcnf, {{"h 1 2", "1: found the end of the file, expected a literal"},
                                  {"-3 1 0", "1: found '-3', expected the weight of a clause"},
                                  {"1125899906842624 1 0\n1 2 0", "2: found weights too large"}});
}

TEST(Qpbo, CountsTermsOffTheDiagonalTwice) {
  const auto cost = [](const std::string& text, const Assignment& assignment) {
    const Model model = parse_model(text, Format::kQpbo);
    return model.cost_scale().value_or(CostScale()).cost(model.score(assignment));
  };
  const std::string spins = kept_input("qpbo/spins.qpbo");
  EXPECT_EQ(cost(spins, {0, 1, 1}), 1.5 + 4 + 0.5 + 1);
  EXPECT_EQ(cost(replaced(spins, "-3 -4", "3 4"), {1, 1, 0}), 1.5 - 4);
  EXPECT_GT(parse_model("1 -1 1 1 3", Format::kQpbo).score({1}), 0);
  EXPECT_LT(parse_model("1 1 1 1 3", Format::kQpbo).score({1}), 0);
  EXPECT_EQ(cost("1 1 1 1 1125899906842.624", {1}), 1125899906842.624);
  EXPECT_EQ(cost("1 1 1 1 0.12345678901234567", {1}), 0.123456789012346);
  EXPECT_THAT(read_aloud("1 1 1 1 0.12345678901234567", Format::kQpbo).notices,
              HasSubstr("rounded to 15 decimals"));
  expect_refusals(Format::kQpbo, {{"2 1\n0 1 5", "2: found '0', expected a variable's number"},
                                  {"2 1\n1 1 1e16", "1: found weights too large"},
                                  {"2 1\n1 1 0,5", "2: found '0,5', expected a weight"}});
}

}  // namespace
}  // namespace costshift::testing
