#include <algorithm>
#include <cmath>
#include <random>

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using ::testing::HasSubstr;

TEST(Net, SkipsCommentsAndAttributes) {
  const Model model = parse_model(kept_input("net/lawn.net"), Format::kNet);
  EXPECT_EQ(names_in(model), "rain(dry,50% (or \"more\")) hose([0;2.5[,(2.5,8],full) lawn(1,2)");
  EXPECT_EQ(scope_of(model, 2), (std::vector{0, 1, 2}));
  expect_weights(model, 2, {.9, .1, .6, .4, .3, .7, .2, .8, .15, .85, 0, 1});
}

TEST(Net, APotentialWithoutDataIsUniform) {
  const auto [model, notices] = read_aloud(kept_input("net/class.net"), Format::kNet);
  expect_weights(model, 0, {.5, .5});
  EXPECT_THAT(notices, HasSubstr("warning: file: the potential of 'toss' has no data"));
}

TEST(Net, DividesEachRowByItsSum) {
  const auto [model, notices] = read_aloud(kept_input("net/numbered.net"), Format::kNet);
  expect_weights(model, 1, {.75, .25});
  expect_weights(model, 2, {1, 0, 0, 0});
  EXPECT_THAT(notices, HasSubstr("the table of 'heat' has rows that do not sum to 1"));
  EXPECT_THAT(notices, HasSubstr("the table of 'cracks' has a row of zeros"));

  const std::string head = "node a { states = (x y z); } potential (a) { data = ";
  const auto rounded = read_aloud(head + "(0.333333 0.333333 0.333333); }", Format::kNet);
  expect_weights(rounded.model, 0, {1. / 3, 1. / 3, 1. / 3});
  EXPECT_EQ(rounded.notices, "");
  expect_weights(parse_model(head + "(1e400 3e400 0); }", Format::kNet), 0, {.25, .75, 0});
  expect_refusals(Format::kNet,
                  {{head + "(1 -0.001 0); }", "1: found '-0.001', expected a table"}});
}

TEST(Net, AnEmptyModelIsUniform) {
  const auto [model, notices] = read_aloud(kept_input("net/numbered.net"), Format::kNet);
  expect_weights(model, 0, {1. / 3, 1. / 3, 1. / 3});
  EXPECT_THAT(notices, HasSubstr("the potential of 'shelves' has no data"));
}

TEST(Net, NumberedStatesGoByTheirNumbers) {
  const std::string text = kept_input("net/numbered.net");
  EXPECT_EQ(names_in(parse_model(text, Format::kNet)),
            "shelves(1,2,4.5) heat(-inf..900,900..1200) cracks(false,true)");
  const auto first_state = [&](const char* labels) {
    return parse_model(replaced(text, R"("" "" "")", labels), Format::kNet).state_name(0, 0);
  };
  EXPECT_EQ(first_state(R"("0" "1" "2")"), "1");
  EXPECT_EQ(first_state(R"("one" "two" "many")"), "one");
  expect_refusals(Format::kNet,
                  {{replaced(text, " 1200", ""), "4: found 2 limits for the 2 states of 'heat'"},
                   {replaced(text, "4.5", "many"), "3: found 'many', expected a state's number"}});
}

std::string numbered_node(const std::string& labels, const std::string& values) {
  return "node n { subtype = number; states = (" + labels + "); state_values = (" + values +
         "); }\npotential (n) { data = (0.5 0.25 0.25); }";
}

TEST(Net, AnObservedNumberIsAValueAmongNumberedStates) {
  const auto observed = [](const std::string& labels, const char* state) {
    Evidence evidence;
    observe(evidence, parse_model(numbered_node(labels, "2 4.5 8"), Format::kNet), "n", state);
    return evidence.at(0);
  };
  const std::string blank = R"("" "" "")";
  EXPECT_EQ(observed(blank, "2"), 0);
  EXPECT_EQ(observed(blank, "2.0"), 0);
  EXPECT_EQ(observed(blank, "4.50"), 1);
  EXPECT_THAT(message_of([&] { observed(blank, "1"); }), HasSubstr("one of '2', '4.5', '8'"));
  EXPECT_EQ(observed("few some many", "1"), 1);
}

TEST(Net, WarnsIfAnIndexIsTheValueOfAnotherLabel) {
  const auto notices = [](const char* values) {
    return read_aloud(numbered_node("few some many", values), Format::kNet).notices;
  };
  EXPECT_THAT(notices("2 4 8"), HasSubstr("observing 'n' as 2 selects the state 'many'"));
  EXPECT_EQ(notices("0 1 2"), "");
  EXPECT_EQ(notices("0.5 3 8"), "");
}

TEST(Net, RefusesByNameWhatItCannotHold) {
  const std::string node = "node a { states = (x y); }\n";
  expect_refusals(
      Format::kNet,
      {{"continuous node t {}", "1: found the continuous node 't'"},
       {"discrete decision d {}", "1: found the decision node 'd'"},
       {"class c { instance pump: Pump (in = a) {} }", "1: found the instance node 'pump'"},
       {"class c { }\nclass d { }", "2: found the second class 'd'"},
       {"utility u {}", "1: found the utility node 'u'"},
       {node, "1: found the end of the file, expected the potential of 'a'"},
       {node + "potential (a) { model_data = (Binomial(1, 0.5)); }", "2: found only an expression"},
       {node + "potential (a) { data = (0,5 0,5); }", "2: found '0', expected ')' after 2 entries"},
       {node + "potential (a) { data = (1); }", "2: found a table of 1 entries, expected 2"},
       {node + "potential (a | b) {}", "2: found 'b', expected the name of a declared"}});
}

TEST(Fg, HasTheFirstVariableFastestAndUnlistedEntriesZero) {
  const Model model = parse_model(kept_input("fg/gaps.fg"), Format::kFg);
  EXPECT_EQ(names_in(model), "4(0,1,2) 9(0,1)");
  EXPECT_EQ(scope_of(model, 0), (std::vector{1, 0}));
  expect_weights(model, 0, {1.5, .5, 0, 3, 0, 2});
  expect_weights(model, 2, {2});
  EXPECT_FALSE(parse_model("1 2 1 0 2 2 0", Format::kFg).has_names());
  expect_refusals(Format::kFg, {{"2 1 5 2 0\n1 5 3 0", "2: found 3 values for variable 5"},
                                {"1 2 5 5 2 2 0", "1: found variable '5' twice"},
                                {"1 1 0 2 2 1 .5 1 .5", "1: found the index 1 again"},
                                {"1 1 0 2 1 2 .5", "1: found '2', expected the index"}});
}

TEST(Xdsl, ReadsEachKindOfNode) {
  const std::string text = kept_input("xdsl/lawn.xdsl");
  const Model model = parse_model(text, Format::kXdsl);
  EXPECT_EQ(names_in(model),
            "rain(dry,wet) hose(off,low,full) tap(shut,open) lawn(soaked,damp,dry)");
  expect_weights(model, 2, {1, 0, 0, 1, 0, 1, 1, 0, 1, 0, 0, 1});
  expect_weights(model, 3, {0, .1, .9, .2, .44, .36, .5, .275, .225, .6, .31, .09});
  expect_refusals(
      Format::kXdsl,
      {{replaced(text, "deterministic", "decision"), "7: found the 'decision' node 'tap'"},
       {replaced(text, "deterministic", "equation"),
        "7: found the 'equation' node 'tap', expected a discrete chance node with a table: "
        "equations"},
       {replaced(text, "shut shut", "shut"), "8: found 5 resulting states, expected 6"},
       {replaced(text, "shut shut", "shut 0"), "8: found '0', expected a state of 'tap'"},
       {replaced(text, "1 0 1 0<", "1 1 1 0<"), "10: found state 1 twice"},
       {replaced(text, "1 0 1 0<", "1 0 1<"), "9: found too few <strengths>"}});
}

TEST(Xdsl, StatesWithoutNamesGoByTheirIntervalsOrValues) {
  const auto names = [](const std::string& states) {
    return names_in(parse_model("<smile><nodes><cpt id='a'>" + states +
                                    "<probabilities>1 -1e-16</probabilities></cpt></nodes></smile>",
                                Format::kXdsl));
  };
  const std::string limits = "<intervals>-inf 1e1 99.5</intervals>";
  EXPECT_EQ(names("<state id=''/><state/>" + limits), "a(-inf..10,10..99.5)");
  EXPECT_EQ(names("<state id='young'/><state/>" + limits), "a(young,10..99.5)");
  EXPECT_EQ(names("<state id='young'/><state id='old'/>" + limits), "a(young,old)");
  EXPECT_EQ(names("<state/><state/><pointvalues>3 1</pointvalues>"), "a(3,1)");
  EXPECT_THAT(message_of([&] { names("<state/><state/>"); }), HasSubstr("found an empty name"));
}

using Row = std::vector<double>;

/// A noisy-max node whose parents are uniform, with weights of 1. `rows[parent][value]`.
std::string gate_text(const std::vector<std::vector<Row>>& rows, const Row& leak) {
  std::string nodes;
  std::string parents;
  std::string strengths;
  std::string parameters;
  const auto states = [](std::size_t count) {
    std::string text;
    while (count-- > 0) text += "<state id='s" + std::to_string(count) + "'/>";
    return text;
  };
  const auto append = [&](const Row& row) {
    for (const double weight : row) parameters += std::to_string(weight) + " ";
  };
  for (std::size_t parent = 0; parent < rows.size(); ++parent) {
    const std::size_t size = rows[parent].size();
    parents += "p" + std::to_string(parent) + " ";
    nodes += "<cpt id='p" + std::to_string(parent) + "'>" + states(size) + "<probabilities>";
    for (std::size_t rank = 0; rank < size; ++rank) {
      nodes += "1 ";
      strengths += std::to_string((rank + parent) % size) + " ";
      append(rows[parent][(rank + parent) % size]);
    }
    nodes += "</probabilities></cpt>";
  }
  append(leak);
  return "<smile><nodes>" + nodes + "<noisymax id='y'>" + states(leak.size()) + "<parents>" +
         parents + "</parents><strengths>" + strengths + "</strengths><parameters>" + parameters +
         "</parameters></noisymax></nodes></smile>";
}

/// The distribution of the lower of two draws.
Row lowest_of(const Row& first, const Row& second) {
  Row lowest(first.size());
  for (std::size_t a = 0; a < first.size(); ++a) {
    for (std::size_t b = 0; b < second.size(); ++b) lowest[std::min(a, b)] += first[a] * second[b];
  }
  return lowest;
}

TEST(Xdsl, ANoisyMaxIsExactAtAnyWidth) {
  const Row off = {0, 0, 1};
  const Row leak = {0, .01, .99};
  const std::vector<std::vector<Row>> kinds = {
      {{.1, .2, .7}, off}, {off, {0, .5, .5}, {0, .5, .5}}, {{.3, .7, 0}, {.05, 0, .95}, off}};
  std::mt19937 random(1);
  for (const int width : {0, 1, 5, 9, 14, 45}) {
    std::vector<std::vector<Row>> rows(width);
    for (int parent = 0; parent < width; ++parent) rows[parent] = kinds[parent % 3];
    if (width > 1) rows[1] = {{.25, .25, .5}, off};
    const Model model =
        parse_model(gate_text(rows, leak), Format::kXdsl, "file", {.memory_limit = 32 << 20});
    ASSERT_EQ(model.visible_variable_count(), width + 1);
    EXPECT_EQ(model.hidden_variable_count() > 0, width >= 9);
    EXPECT_EQ(model.noisy_nodes().size(), 1);
    for (int trial = 0; trial < 100; ++trial) {
      Assignment assignment;
      Row expected = leak;
      for (const std::vector<Row>& parent : rows) {
        assignment.push_back(static_cast<int>(random() % parent.size()));
        expected = lowest_of(expected, parent[assignment.back()]);
      }
      assignment.push_back(trial % 3);
      EXPECT_NEAR(std::pow(10, model.score(assignment)), expected[trial % 3],
                  1e-11 * expected[trial % 3]);
    }
  }
}

TEST(Xdsl, ANoisyMaxOfManyDistinctParentsHasNoTable) {
  std::vector<std::vector<Row>> rows;
  for (int parent = 1; parent <= 40; ++parent) {
    rows.push_back({{parent / 100.0, 1 - parent / 100.0}, {0, 1}});
  }
  const Model model =
      parse_model(gate_text(rows, {0, 1}), Format::kXdsl, "file", {.memory_limit = 1 << 20});
  EXPECT_TRUE(model.has_wide_noisy_nodes());
  Assignment assignment(41, 1);
  assignment[9] = assignment[19] = 0;
  EXPECT_NEAR(model.score(assignment), std::log10(0.9 * 0.8), 1e-12);
}

}  // namespace
}  // namespace costshift::testing
