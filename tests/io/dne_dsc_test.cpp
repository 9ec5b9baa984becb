// Netica's DNE, and DSC.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

TEST(Dne, ReadsTablesAndSkipsAllThatIsForDisplay) {
  const std::string text = kept_input("dne/hive.dne");
  for (const std::string& saved : {text, replaced(text, "\n", "\r\n")}) {
    const auto [model, notices] = read_aloud(saved, Format::kDne);
    EXPECT_EQ(names_in(model),
              "Swarm(yes,no) Queens(1,2) Heat(-inf..35.5,35.5..inf) Action(wait,split,feed) "
              "Frames(0..0,0..5,5..10)");
    EXPECT_EQ(scope_of(model, 0), (std::vector{1, 2, 0}));
    expect_weights(model, 0, {.1, .9, .2, .8, .3, .7, 0, 1});
    expect_weights(model, 2, {.6, .4});
    EXPECT_EQ(notices,
              "note: file: the node 'Swarm' has a saved finding, which is not applied: give it as "
              "evidence (--observe)\n");
  }
}

TEST(Dne, AFunctionTableHoldsNamesIndicesOrNumbers) {
  const std::string text = kept_input("dne/hive.dne");
  const Model model = parse_model(text, Format::kDne);
  expect_weights(model, 3, {0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0});
  expect_weights(model, 4, {1, 0, 0, 0, 0, 1, 0, 1, 0});
  const std::string descending = replaced(text, "(0, 0, 5, 10)", "(5, 4, 1, 0)");
  expect_weights(parse_model(descending, Format::kDne), 4, {0, 0, 1, 1, 0, 0, 0, 1, 0});
}

TEST(Dne, WhatIsUndefinedIsUniform) {
  const auto [model, notices] = read_aloud(kept_input("dne/titles.dne"), Format::kDne);
  EXPECT_EQ(names_in(model), "A(very low,high) B(0,1,2) C(4,0.5)");
  expect_weights(model, 0, {.5, .5});
  expect_weights(model, 1, {1. / 3, 1. / 3, 1. / 3, .5, .25, .25});
  expect_weights(model, 2, {0, 1, .5, .5});
  EXPECT_THAT(notices, AllOf(HasSubstr("warning: file: the node 'A', like 2 more, has no table"),
                             HasSubstr("the table of 'B' has rows that do not sum to 1")));
}

/// The test's own node is on line 2.
std::string dne_with(const std::string& fields) {
  return "bnet N { node A { states = (x, y); probs = (.5, .5); }; node K { kind = CONSTANT; };\n"
         "node B { " +
         fields + " }; };";
}

TEST(Dne, RefusesByNameWhatItCannotHold) {
  expect_refusals(
      Format::kDne,
      {{dne_with("kind = DECISION;"), "2: found the decision node 'B', expected a discrete chance"},
       {dne_with("kind = UTILITY; discrete = FALSE;"), "2: found the utility node 'B'"},
       {dne_with("discrete = FALSE;"), "2: found the continuous node 'B'"},
       {dne_with("levels = (0, 1); equation = \"B (A) = A\";"),
        "2: found only an equation for 'B'"},
       {dne_with("levels = (0, 1); parents = (K);"),
        "2: found the constant 'K' as a parent of 'B'"},
       {kept_input("dne/bad-delay.dne"), "1: found a link with a time delay into 'A'"},
       {std::string("\x01\x02\x00\x03", 4), "1: found binary data, as in Netica's .neta"}});
}

TEST(Dne, RefusesWhatIsWrong) {
  const std::string two = "states = (u, v); parents = (A); ";
  expect_refusals(
      Format::kDne,
      {{"bnet N { };", "1: found the end of the file, expected a node"},
       {dne_with(two) + "\nbnet M { };", "3: found a second network"},
       {dne_with(two + "probs = (1, 0, 1);"), "2: found a table of 3 entries, expected 4"},
       {dne_with(two + "probs = (0,5, 0,5, 1, 0);"), "2: found '1', expected ')' after 4 entries"},
       {dne_with(two + "probs = (1, @undef, 1, 0);"), "2: found a row that is partly undefined"},
       {dne_with(two + "functable = (u, w);"), "2: found 'w', expected a state of 'B'"},
       {dne_with(two + "functable = (u, #2);"), "2: found '2', expected a state's index (0 to 1)"},
       {dne_with(two + "title = \"t\" probs = (1, 0, 1, 0);"), "2: found '=', expected ';'"},
       {dne_with(two + "states = (u, v);"), "2: found a second 'states'"},
       {dne_with(two + "levels = (1, 2, 3);"), "2: found 3 values for the 2 states of 'B'"},
       {dne_with("levels = (1, 2); functable = 3;"), "2: found '3', expected a state of 'B'"},
       {dne_with("states = (u); parents = (Z);"),
        "2: found 'Z', expected the name of a declared"}});
}

TEST(Dne, NeedsNoRecursionForDeepNesting) {
  const auto nested = [](char open, const std::string& inner, char close) {
    return std::string(100'000, open) + inner + std::string(100'000, close);
  };
  const std::string fields = "states = (u); user U " + nested('{', "", '}') + "; probs = ";
  expect_weights(parse_model(dne_with(fields + nested('(', "1", ')') + ";"), Format::kDne), 1, {1});
}

TEST(Dsc, MatchesRowsByIndexEvenAmongNumberedStates) {
  const auto [model, notices] = read_aloud(kept_input("dsc/bnlearn.dsc"), Format::kDsc);
  EXPECT_EQ(names_in(model), "tide(1,0) bait.kind(worm,(0,5],a: b) bite(no,yes)");
  expect_weights(model, 1, {.5, .5, 0});
  expect_weights(model, 2, {.1, .9, .2, .8, .3, .7, .4, .6, .5, .5, .6, .4});
  EXPECT_EQ(notices, "");
}

TEST(Dsc, SkipsPropertiesAndTakesDefaults) {
  const Model model = parse_model(kept_input("dsc/msbn.dsc"), Format::kDsc);
  EXPECT_EQ(names_in(model), "Fuse(Whole,Blown) Flow(0,1,2)");
  expect_weights(model, 1, {.2, .3, .5, 1, 0, 0});
}

TEST(Dsc, RefusesWhatIsWrongOrUnsupported) {
  const std::string text = kept_input("dsc/bnlearn.dsc");
  const auto with = [&](const char* from, const char* to) { return replaced(text, from, to); };
  expect_refusals(
      Format::kDsc,
      {{"node a {}", "1: found 'node', expected 'belief network'"},
       {with("discrete [ 3 ]", "continuous"), "5: found the continuous node 'bait.kind'"},
       {with("[ 3 ]", "[ 4 ]"), "5: found 3 states of 'bait.kind', expected 4"},
       {with("(0, 0) :", "function : max; (0, 0) :"), "18: found the function 'max' for 'bite'"},
       {with("(0, 0) :", ""), "18: found '0.1', expected '(' and the index"},
       {with("(1, 2)", "(2, 2)"), "23: found '2', expected a state's index (0 to 1)"},
       {with("(1, 2)", "(0, 0)"), "23: found the row ('1', 'worm') again"},
       {with("(1, 2) : 0.6, 0.4;", ""), "24: found '}', expected the row ('0', 'a: b')"},
       {with("0.25, 0.75", "NaN, NaN"), "12: found 'NaN', expected a table entry"}});
}

TEST(WindowsNames, AreReadWithAWarningInNetDneAndDsc) {
  for (const auto& [text, format] :
       {std::pair{"node h@ { states = (\"5$\"); } potential (h@) { data = (1); }", Format::kNet},
        {"bnet N { node h@ { statetitles = (\"5$\"); functable = \"5$\"; }; };", Format::kDne},
        {"belief network \"\" node h@ { type : discrete [1] = {\"5$\"}; } probability (h@) { 1; }",
         Format::kDsc}}) {
    const auto [model, notices] =
        read_aloud(replaced(replaced(text, "@", "\xf8"), "$", "\x80"), format);
    EXPECT_EQ(names_in(model), "hø(5€)");
    EXPECT_EQ(
        notices,
        "warning: file: some names are not UTF-8, and are read as Windows-1252, as in 'hø'\n");
  }
}

}  // namespace
}  // namespace costshift::testing
