// UAI, LG and Ergo, and with them the spelling of numbers.

#include <charconv>
#include <cmath>
#include <numbers>
#include <random>

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

double score_of(const std::string& entry, Format format = Format::kUai) {
  return parse_model("MARKOV 0 1 0 1 " + entry, format).factor(0).scores[0];
}

TEST(Uai, KeepsScopesAsWrittenAndNeverNormalises) {
  const Model model =
      parse_model("BAYES 3  2 3 1  3  2 1 0  0  1 2  6 1 2 3 4 0 0  1 7  1 0", Format::kUai);
  EXPECT_EQ(model.domain_sizes(), (std::vector{2, 3, 1}));
  EXPECT_EQ(scope_of(model, 0), (std::vector{1, 0}));
  expect_weights(model, 0, {1, 2, 3, 4, 0, 0});
  expect_weights(model, 1, {7});
  expect_weights(model, 2, {0});
  EXPECT_FALSE(model.has_names());
  EXPECT_FALSE(model.cost_scale());
}

TEST(Uai, TakesCommentsAnywhereAndKeywordsInEitherCase) {
  const Model model =
      parse_model("# title\nmarkov # kind\n1#one\n2\n\n1\n1 0\n2 .5# half\n\t2 #", Format::kUai);
  expect_weights(model, 0, {0.5, 2});
}

TEST(Uai, GivesEverySpellingOfANumberOneScore) {
  for (const std::string entry :
       {"5E-1", ".5", "+0.5", "00.50", "5.e-1", "0.05e+1", "500e-0003", "0.50000000000000000",
        "0.500000000000000000000000000000000000"}) {
    for (const char* after : {"", "\n", "# comment"}) {
      EXPECT_EQ(score_of(entry + after), score_of("0.5")) << entry << after;
    }
  }
  for (const std::string one : {"1", "1.", "1.0", "10e-1"}) EXPECT_EQ(score_of(one + "\n"), 0);
  for (const std::string zero :
       {"0", "0.", ".0", "-0", "-0.0", "0e5", "0.000000000000000000e-400"}) {
    EXPECT_EQ(score_of(zero + "\n"), kImpossible) << zero;
  }
}

TEST(Uai, ReadsEntriesThatADoubleCannotHold) {
  EXPECT_DOUBLE_EQ(score_of("1e-400\n"), -400);
  EXPECT_DOUBLE_EQ(score_of("2.5E+400\n"), 400 + std::log10(2.5));
  EXPECT_DOUBLE_EQ(score_of("3e-324\n"), -324 + std::log10(3));
  EXPECT_DOUBLE_EQ(score_of("0." + std::string(499, '0') + "1\n"), -500);
  EXPECT_DOUBLE_EQ(score_of(std::string(500, '9') + "\n"), 500);
}

TEST(Uai, AgreesWithTheStandardLibraryAtEveryLengthOfNumber) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> exponent(-30, 30);
  for (int trial = 0; trial < 20'000; ++trial) {
    const auto style = trial % 2 == 0 ? std::chars_format::fixed : std::chars_format::scientific;
    std::string entry(80, ' ');
    std::to_chars(entry.data(), entry.data() + entry.size(), std::pow(10, exponent(random)), style,
                  static_cast<int>(random() % 24));
    ASSERT_THAT(score_of(entry), ::testing::DoubleNear(std::log10(std::stod(entry)), 1e-14))
        << entry;
  }
}

TEST(Uai, RefusesAWrongStructure) {
  expect_refusals(
      Format::kUai,
      {{"", "1: found the end of the file, expected 'MARKOV' or 'BAYES'"},
       {"\nMRF 1", "2: found 'MRF', expected 'MARKOV' or 'BAYES'"},
       {"MARKOV\n-1", "2: found '-1', expected the number of variables (0 to 100000000)"},
       {"MARKOV 2\n2 0", "2: found '0', expected a domain size (1 to 100000000)"},
       {"MARKOV 1\n18446744073709551618", "2: found '18446744073709551618', expected a domain"},
       {"MARKOV 2 2 2 1\n2 0 2", "2: found '2', expected a variable index (0 to 1)"},
       {"MARKOV 2 2 2 1\n2 1 1", "2: found variable '1' twice in a scope, expected distinct"},
       {"MARKOV 1 2 1 1 0\n3 1 1 1", "2: found '3', expected the size of the next table (2)"},
       {"MARKOV 1 2 1 1 0\n2 0.5\n\n", "2: found the end of the file, expected a table entry"},
       {"MARKOV 1 2 1 1 0\n2 1 1\n9", "3: found '9', expected the end of the file"},
       {"MARKOV 1 2 2 1 0 1 0\n2 1 1 2.0\n2 1 1",
        "2: found '2.0', expected the size of the next"}});
}

TEST(Uai, RefusesAWrongEntry) {
  const std::string head = "MARKOV 1 2 1 1 0 2\n1\n";
  expect_refusals(
      Format::kUai,
      {{head + "0,5\n",
        "3: found '0,5', expected a table entry (a finite number >= 0) with a decimal point"},
       {head + "-0.5\n", "3: found '-0.5', expected a table entry (a finite number >= 0)"},
       {head + "-1e-400\n", "3: found '-1e-400', expected a table entry"},
       {head + "1\xc2\xa0", "3: found '1\\u00a0', expected a table entry"},
       {head + "\x1b[2J\xff", "3: found '\\u001b[2J\\xff', expected a table entry"},
       {head + "1e-1000000001\n", "3: found '1e-1000000001', expected a table entry (0, or 1e-1"}});
  for (const std::string entry :
       {"nan", "NaN", "inf", "1e", "1e+", "e5", ".", "1.2.3", "1/3", "50%", "0x10", "1d3", "+-1"}) {
    expect_refusals(Format::kUai, {{head + entry + "\n", "3: found '" + entry + "', expected a"}});
  }
}

TEST(Lg, HoldsNaturalLogarithms) {
  for (const char* entry : {"-2.5", "+2.5", "0", "25e3", "-.5"}) {
    EXPECT_DOUBLE_EQ(score_of(entry, Format::kLg), std::stod(entry) / std::numbers::ln10);
  }
  for (const char* entry : {"-inf", "-Infinity", "-1e300", "-1e400"}) {
    EXPECT_EQ(score_of(entry, Format::kLg), kImpossible) << entry;
  }
  EXPECT_EQ(score_of("-1e-400", Format::kLg), 0);
}

TEST(Lg, RefusesAWrongEntry) {
  for (const std::string entry : {"nan", "inf", "1e100", "1e400", "-0,5", "+-1"}) {
    expect_refusals(Format::kLg, {{"MARKOV 0 1 0 1\n" + entry,
                                   "2: found '" + entry + "', expected a natural logarithm"}});
  }
}

const std::string kErgo = "2\n3 2\n1 1\n0\n/* Probabilities */\n6 1 2 3 4 5 6\n2 .25 .75\n";

TEST(Ergo, PutsTheChildLastAndFastest) {
  const Model model = parse_model(kErgo, Format::kErgo);
  EXPECT_EQ(scope_of(model, 0), (std::vector{1, 0}));
  expect_weights(model, 0, {1, 2, 3, 4, 5, 6});
  expect_weights(model, 1, {0.25, 0.75});
  EXPECT_FALSE(model.has_names());
}

TEST(Ergo, KeepsNamesWithOrWithoutLabels) {
  const std::string named = kErgo + "/* Names */ grass 7\n";
  EXPECT_EQ(names_in(parse_model(named, Format::kErgo)), "grass(0,1,2) 7(0,1)");
  const Model model = parse_model(named + "/* Labels */ dry damp wet\nno yes", Format::kErgo);
  EXPECT_EQ(names_in(model), "grass(dry,damp,wet) 7(no,yes)");
  expect_same_tables(model, parse_model(kErgo, Format::kErgo));
}

TEST(Ergo, RefusesWhatIsWrong) {
  expect_refusals(
      Format::kErgo,
      {{"1 2\n1 0", "2: found variable '0' twice in a scope"},
       {kErgo + "0.1 0.9", "8: found '0.1', expected names or the end of the file"},
       {kErgo + "/* Names", "8: found a comment that never ends, expected '*/'"},
       {kErgo + "a a", "8: found a second variable named 'a'"},
       {kErgo + "a b\nx y z\nno", "10: found the end of the file, expected a state's label"},
       {kErgo + "a b\nx y z\nno yes maybe", "10: found 'maybe', expected the end of the file"}});
}

}  // namespace
}  // namespace costshift::testing
