// CNF, WCNF and QPBO.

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
    EXPECT_EQ(model.hidden_variable_count() > 0, length > kMaxClauseScope);
    EXPECT_EQ(model.factor_count() - model.hidden_variable_count(), 1);
    EXPECT_EQ(model.score(falsifying), -1);
    for (int& value : falsifying) {
      value ^= 1;
      EXPECT_EQ(model.score(falsifying), 0);
      value ^= 1;
    }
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
  expect_refusals(Format::kWcnf, {{"", "1: found the end of the file"},
                                  {"h 1 2", "1: found the end of the file, expected a literal"},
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
