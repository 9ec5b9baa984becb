// Unrolling the dynamic networks of XDSL.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;

std::string river() {
  return kept_input("xdsl/dynamic.xdsl");
}

/// Each table's scope by name, as in "a|b,c".
std::string families_in(const Model& model) {
  std::string families;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    const std::vector<int> scope = scope_of(model, factor);
    families.append(factor == 0 ? "" : " ").append(model.variable_name(scope.back()));
    for (std::size_t at = 0; at + 1 < scope.size(); ++at) {
      families.append(at == 0 ? "|" : ",").append(model.variable_name(scope[at]));
    }
  }
  return families;
}

TEST(DynamicNetworks, AreUnrolledWithAnchorsTerminalsAndHigherOrders) {
  const auto [model, notices] = read_aloud(river(), Format::kXdsl);
  EXPECT_EQ(families_in(model),
            "dam thaw flood|level_2 level_0|dam,thaw gauge_0|level_0 level_1|dam,level_0 "
            "gauge_1|level_1 level_2|dam,level_1 gauge_2|level_2,gauge_0");
  expect_weights(model, 3, {.1, .9, .2, .8, .3, .7, .4, .6});
  for (const int later : {5, 7})
    expect_weights(model, later, {.15, .85, .25, .75, .35, .65, .45, .55});
  expect_weights(model, 6, {.9, .1, .25, .75});
  expect_weights(model, 8, {.6, .4, .5, .5, .2, .8, 0, 1});
  EXPECT_THAT(notices, ::testing::StartsWith("note: file: the dynamic network is unrolled to 3"));
  EXPECT_THAT(notices, ::testing::Not(HasSubstr("warning")));
}

TEST(DynamicNetworks, ATableOfAHigherOrderIncludesTheParentsOfLowerOnes) {
  const std::string second_order =
      "<cpt id='level' order='2'><parents>gauge</parents>"
      "<probabilities>1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16</probabilities></cpt></dynamic>";
  const auto [model, notices] =
      read_aloud(replaced(river(), "</dynamic>", second_order), Format::kXdsl);
  EXPECT_THAT(families_in(model),
              HasSubstr("level_1|dam,level_0 gauge_1|level_1 level_2|dam,level_1,gauge_0"));
  EXPECT_THAT(notices, HasSubstr("warning: file: 'level' has parents at several distances"));
}

TEST(DynamicNetworks, TheCallerMayChooseTheSlices) {
  const auto unrolled = [](const std::string& text, int slices) {
    return parse_model(text, Format::kXdsl, "file", {.slices = slices});
  };
  EXPECT_EQ(families_in(unrolled(river(), 1)),
            "dam thaw flood|level_0 level_0|dam,thaw gauge_0|level_0");
  EXPECT_EQ(unrolled(replaced(river(), " numslices=\"3\"", ""), 50).variable_count(), 103);
  EXPECT_THAT(message_of([&] { unrolled(river(), 0); }), HasSubstr("a request for 0 slices"));
  EXPECT_THAT(message_of([&] { unrolled(kept_input("xdsl/lawn.xdsl"), 2); }),
              HasSubstr("file: found a model that is not dynamic"));
  EXPECT_THAT(message_of([&] { parse_model("MARKOV 0 0", Format::kUai, "file", {.slices = 2}); }),
              HasSubstr("file: found a model that is not dynamic"));
}

TEST(DynamicNetworks, ANameThatIsTakenGetsAnUnderscore) {
  const auto [model, notices] = read_aloud(replaced(river(), "dam", "gauge_1"), Format::kXdsl);
  EXPECT_EQ(model.find_variable("gauge_1"), 0);
  EXPECT_EQ(model.find_variable("gauge_1_"), 6);
  EXPECT_THAT(notices, HasSubstr("'gauge' in slice 1 is called 'gauge_1_'"));
}

TEST(DynamicNetworks, UnrollingKeepsToTheLimits) {
  for (const int slices : {2'000, 40'000'000}) {
    EXPECT_THROW(
        parse_model(river(), Format::kXdsl, "file", {.memory_limit = 1 << 20, .slices = slices}),
        MemoryLimitError);
  }
  int polls = 0;
  const ReadOptions impatient{.should_stop = [&polls] { return ++polls > 10; },
                              .slices = 1'000'000};
  EXPECT_THROW(parse_model(river(), Format::kXdsl, "file", impatient), Interrupted);
}

TEST(DynamicNetworks, ThatCannotBeUnrolledAreRefused) {
  const auto with = [](const char* from, const char* to) { return replaced(river(), from, to); };
  expect_refusals(
      Format::kXdsl,
      {{with(" numslices=\"3\"", ""), "12: found a dynamic network without 'numslices'"},
       {with("numslices=\"3\"", "numslices=\"0\""), "12: found numslices='0'"},
       {with("numslices=\"3\"", "numslices=\"2000000000\""), "12: found 4000000003 variables"},
       {with(" dynamic=\"terminal\"", ""),
        "9: found the plate node 'level' as a parent of 'flood'"},
       {with("\"anchor\"", "\"terminal\""), "3: found the terminal node 'thaw' as a parent of"},
       {with("\"anchor\"", "\"other\""), "6: found dynamic='other' on 'thaw'"},
       {with("order=\"1\"", "order=\"2\""), "3: found no table for 'level' in slice 1"},
       {with("\"gauge\" order=\"2\"", "\"level\" order=\"1\""),
        "15: found a second table of order"},
       {with("<parents>gauge", "<parents>dam"), "15: found 'dam' in <dynamic>"},
       {with(".15 .85 ", ""), "14: found a table of 6 entries, expected 8"}});
}

}  // namespace
}  // namespace costshift::testing
