// Files that other programs write in their own way.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// The table of the third variable in each of the kept networks.
const std::vector<double> kMeant = {.1, .9, .2, .8, .3, .7, .4, .6, .5, .5, .6, .4};

TEST(Dialects, PyAgrumsBayesHasTheFirstParentFastest) {
  const std::string text = kept_input("uai/pyagrum-bayes.uai");
  for (const std::string& saved : {text, replaced(text, "\n", "\r\n"), "# mine\n" + text}) {
    const auto [model, notices] = read_aloud(saved, Format::kUai);
    expect_weights(model, 2, kMeant);
    EXPECT_THAT(notices, StartsWith("note: file: read as pyAgrum"));
  }
  const auto [model, notices] = read_aloud(text, Format::kUai, AxisOrder::kStandard);
  expect_weights(model, 2, {.1, .9, .4, .6, .2, .8, .5, .5, .3, .7, .6, .4});
  EXPECT_EQ(notices, "");
}

TEST(Dialects, CommentsAloneProveNothing) {
  const std::string text = kept_input("uai/pyagrum-bayes.uai");
  const Model standard = read_aloud(text, Format::kUai, AxisOrder::kStandard).model;
  const std::string by_hand = replaced(text, "   #", " #");
  expect_same_tables(read_aloud(by_hand, Format::kUai).model, standard);
  EXPECT_EQ(read_aloud(by_hand, Format::kUai).notices, "");
  expect_weights(read_aloud(by_hand, Format::kUai, AxisOrder::kPyAgrum).model, 2, kMeant);

  const auto doubtful = read_aloud(replaced(text, "BAYES\n3", "BAYES\n3   # n"), Format::kUai);
  expect_same_tables(doubtful.model, standard);
  EXPECT_THAT(doubtful.notices, AllOf(StartsWith("warning"), HasSubstr("--axis-order pyagrum")));
}

TEST(Dialects, PyAgrumsMarkovHasItsAxesInComments) {
  const std::string text = kept_input("uai/pyagrum-markov.uai");
  const auto [model, notices] = read_aloud(text, Format::kUai);
  expect_weights(model, 0, {1, 4, 2, 5, 3, 6});
  expect_weights(model, 1, {1, 2, 3, 4, 5, 6});
  EXPECT_THAT(notices, StartsWith("note: file: read as pyAgrum"));
  expect_refusals(Format::kUai, {{replaced(text, "{1, 2}", "{1, 0}"), "10: found '{1, 0}'"},
                                 {replaced(text, "# {1, 2}", ""), "10: found no comment"}});
}

TEST(Dialects, PgmpysOrderGivesAWarningThatTheOptionSettles) {
  const std::string text = kept_input("uai/pgmpy.uai");
  EXPECT_THAT(read_aloud(text, Format::kUai).notices,
              AllOf(StartsWith("warning: file: the table of variable '2' sums to 1 along another"),
                    HasSubstr("--axis-order pgmpy")));
  const auto [model, notices] = read_aloud(text, Format::kUai, AxisOrder::kPgmpy);
  expect_weights(model, 2, kMeant);
  EXPECT_EQ(notices, "");
  EXPECT_EQ(read_aloud(text, Format::kUai, AxisOrder::kStandard).notices, "");
  EXPECT_EQ(read_aloud(replaced(text, "BAYES", "MARKOV"), Format::kUai).notices, "");
}

TEST(Dialects, OnlyASumAlongAnotherAxisGivesAWarning) {
  const auto notices = [](const std::string& tables) {
    return read_aloud("BAYES 3 2 3 2 2 2 0 1 2 0 2 " + tables, Format::kUai).notices;
  };
  EXPECT_EQ(notices("6 .33 .33 .33 .2 .2 .6  4 .5 .5 .5 .5"), "");
  EXPECT_THAT(notices("6 .1 .2 .3 .9 .8 .7  4 .5 .5 .5 .5"), HasSubstr("check the file"));
  EXPECT_EQ(notices("6 0 0 0 0 0 .5  4 1 1 0 0"), "");  // as in a pedigree
}

TEST(Dialects, ScopesThatStartWithTheChildAreStandard) {
  const std::string text = kept_input("uai/child-first.uai");
  const auto [model, notices] = read_aloud(text, Format::kUai);
  EXPECT_EQ(scope_of(model, 1), (std::vector{1, 0}));
  expect_weights(model, 1, {.1, .3, .9, .7});
  EXPECT_EQ(notices, "");
  // The same scopes with the child fastest are not what the standard order reads.
  const std::string child_fastest =
      replaced(replaced(text, "0.3 0.9", "0.9 0.3"), "0.6 0.8", "0.8 0.6");
  EXPECT_THAT(read_aloud(child_fastest, Format::kUai).notices, HasSubstr("along another axis"));
}

TEST(Dialects, XmlBif02HasTheChildSlowest) {
  const std::string text = kept_input("xmlbif/old.xmlbif");
  for (const std::string& saved : {text, replaced(text, "<BIF>", "<BIF VERSION='0.2'>")}) {
    const auto [model, notices] = read_aloud(saved, Format::kXmlBif);
    expect_weights(model, 2, kMeant);
    EXPECT_EQ(names_in(model), "a(0,1) b(0,1,<!- 2 ->) c(0,1)");
    EXPECT_THAT(notices, StartsWith("note: file: read as XMLBIF 0.2"));
  }
  const std::string mislabelled = replaced(text, "<BIF>", "<BIF VERSION='0.3'>");
  EXPECT_THAT(read_aloud(mislabelled, Format::kXmlBif).notices,
              AllOf(StartsWith("warning"), HasSubstr("pass --axis-order child-slowest")));
  expect_weights(read_aloud(mislabelled, Format::kXmlBif, AxisOrder::kChildSlowest).model, 2,
                 kMeant);
}

TEST(Dialects, PyAgrumsXdslHasTheFirstParentFastest) {
  const std::string text = replaced(kept_input("xdsl/lawn.xdsl"), "GeNIe", "aGrUM 3.3.1");
  const auto [model, notices] = read_aloud(text, Format::kXdsl);
  expect_weights(model, 2, {1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1});
  EXPECT_THAT(notices, StartsWith("note: file: read as pyAgrum"));
}

TEST(Dialects, BifStatesMayHoldBlanksBracketsAndCommas) {
  const Model model = parse_model(kept_input("bif/blanks.bif"), Format::kBif);
  EXPECT_EQ(names_in(model), "sky(rain,rain at night,(0,5]) go([1, 2),[2, 3))");
  expect_weights(model, 1, {.6, .4, .1, .9, .3, .7});
  for (const char* list : {"a b,c", "1,5, 2,5", "]0,1], ]1,2]", "(0,1],(1,2]", "(0,1] (1,2]",
                           "[0;1[, [1;2]", "{a}, {a,b}", "a b, /* c, */ d"}) {
    const std::string text = std::string("variable v { type discrete [2] {") + list +
                             "}; } probability (v) { table 1 2; }";
    EXPECT_EQ(parse_model(text, Format::kBif).domain_sizes(), std::vector{2}) << list;
  }
}

TEST(Dialects, CfnMayBeUnclosedCommentedAndUseImplicitNames) {
  const std::string text = kept_input("cfn/unclosed.cfn");
  expect_scores(parse_model(text, Format::kCfn), 0, {-4, -4, -4, -4, -4, -1});
  expect_refusals(Format::kCfn, {{replaced(text, "]}}", "]}"), "3: found the end of the file"},
                                 {replaced(text, "v1", "v2"), "3: found 'v2', expected a state"},
                                 {replaced(text, "[2,", "[[a b],"), "3: found 'v1', expected"}});
}

}  // namespace
}  // namespace costshift::testing
