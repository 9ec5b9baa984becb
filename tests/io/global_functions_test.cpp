// The global cost functions of WCSP and CFN, and constraints in the files that are written.

#include <array>
#include <set>

#include "tests/io/fixtures.h"
#include "tests/support/random_constraints.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

/// Each possible assignment, with its cost unless that is zero.
std::string solutions_of(const Model& model) {
  std::vector<int> domains = model.domain_sizes();
  domains.resize(model.visible_variable_count());
  std::set<std::string> solutions;
  for_each_assignment(domains, [&](const Assignment& values) {
    const double score = model.score(values);
    if (score == kImpossible) return;
    std::string text;
    for (const int value : values) text += std::to_string(value);
    if (score != 0) text += ':' + std::to_string(static_cast<int>(-score));
    solutions.insert(text);
  });
  std::string list;
  for (const std::string& text : solutions) list += (list.empty() ? "" : " ") + text;
  return list;
}

/// The function is on line 3.
std::string three_booleans(const std::string& function) {
  return "p 3 2 1 100\n2 2 2\n3 0 1 2 -1 " + function + "\n";
}

std::string network(const std::string& variables, const std::string& function,
                    const std::string& bound = "<100") {
  return "{problem {name p mustbe " + bound + "} variables {" + variables +
         "} functions {f {scope [a b c] " + function + "}}}";
}

TEST(GlobalFunctions, MeanTheSameInBothFormats) {
  const std::vector<std::array<std::string, 3>> cases{
      {"alldiff 1 0", "alldiff params {exceptedvalues [0]}", "000 001 010 100"},
      {"alldiff 1 0 1 1 5", "alldiff params {exceptedvalues [0] deltacosts [[1 5]]}",
       "000:5 001 010 100"},
      {"gcc 1 0 1 2 0", "gcc params {bounds [[0 1 2]] deltaCosts []}", "001 010 011 100 101 110"},
      {"gcc 1 0 2 3 1 0 1", "gcc params {bounds [[0 2 3]] deltacosts [[0 1]]}",
       "000:3 001:2 010:2 100:2"},
      {"gcc 1 1 0 1 1 1 4", "gcc params {bounds [[1 0 1]] deltacosts [[1 4]]}",
       "000:4 001 010 100"},
      {"salldiff var 3", "salldiff params {metric var cost 3}",
       "000:6 001:3 010:3 011:3 100:3 101:3 110:3 111:6"},
      {"salldiff dec 3", "salldiff params {metric decbi cost 3}",
       "000:9 001:3 010:3 011:3 100:3 101:3 110:3 111:9"},
      {"salldiff var 100", "salldiff params {metric dec cost inf}", ""},
      {"knapsack 2 1 2 -1", "knapsack params {capacity 2 weights [1 2 -1]}", "010 110 111"},
      {"knapsackv -2 2 2 1 -3 0 0 -3",
       "knapsackv params {capacity -2 weightedvalues [[c 1 -3] [0 0 -3]]}", "100 110"},
      {"knapsackp 5 1 0 2 0 2 0 1 1 3",
       "knapsackv params {capacity 5 weightedvalues [[a 0 2] [c 0 1] [c 1 3]]}", "001 011"},
      {"clique 1 1 1 1 1 1 0", "clique params {rhs 1 values [[1] [1] [0]]}", "000 001 011 101"}};
  for (const auto& [wcsp, cfn, solutions] : cases) {
    EXPECT_EQ(solutions_of(parse_model(three_booleans(wcsp), Format::kWcsp)), solutions) << wcsp;
    EXPECT_EQ(solutions_of(parse_model(network("a 2 b 2 c 2", "type " + cfn), Format::kCfn)),
              solutions)
        << cfn;
  }
}

TEST(GlobalFunctions, EndWithTheirLineAndMayTouchTheirScope) {
  const Model model =
      parse_model("p 2 3 2 9\r\n3 3\r\n2 0 1-1 alldiff 0 \r\n2 0 1 -1 < 0 1", Format::kWcsp);
  EXPECT_EQ(solutions_of(model), "01 02 12");
  EXPECT_EQ(solutions_of(parse_model("p 2 3 1 9\n2 3\n2 0 1 -1 = -1 1", Format::kWcsp)),
            "00:1 01 02:1 11:1 12");
}

TEST(GlobalFunctions, AreHardOnlyIfNoGainCanPayForThem) {
  const std::string soft = "type salldiff params {metric var cost -10}";
  const std::string text = network("a 3 b 3 c 3", soft, ">-10");
  EXPECT_EQ(parse_model(text, Format::kCfn).constraints().size(), 1);
  const Model model =
      parse_model(replaced(text, "}}}}", "}} g {scope [a] costs [0 0 4]}}}"), Format::kCfn);
  EXPECT_EQ(model.score({2, 2, 0}), -6);
}

TEST(GlobalFunctions, CompareStatesByName) {
  const auto [model, notices] = read_aloud(
      network("a [r g] b [g b] c [b r]", "type alldiff params {exceptedvalues [1]}"), Format::kCfn);
  EXPECT_EQ(solutions_of(model), "000 100 101 111");
  EXPECT_THAT(notices, ::testing::HasSubstr("compare states by name"));
  EXPECT_EQ(model.constraints().front().name, "f");
}

TEST(GlobalFunctions, RefuseWhatIsWrong) {
  expect_refusals(
      Format::kWcsp,
      {{three_booleans("sregular var 1"), "3: found the global cost function 'sregular'"},
       {three_booleans("salldiff val 1"), "3: found the metric 'val'"},
       {three_booleans("salldiff var -1"), "3: found a cost that rewards breaking"},
       {three_booleans("alldiff 1 2"), "3: found '2', expected a value index (0 to 1)"},
       {three_booleans("gcc 1 0 2 1"), "3: found '1', expected the greatest count"},
       {three_booleans("gcc 2 0 0 1 0 0 1"), "3: found second bounds for the value 0"},
       {three_booleans("knapsack 1 1125899906842624 1 0"), "3: found weights too large"},
       {three_booleans("knapsack 1 1 1"), "3: found the end of the file, expected a weight"},
       {three_booleans("clique 2"), "3: found '2', expected the right-hand side"},
       {three_booleans("< 0 0"), "3: found '<' on 3 variables"},
       {"p 2 2 1 9\n2 2\n2 0 0 -1 alldiff 0", "3: found variable '0' twice"},
       {"p 2 2 1 9\n2 2\n1 0 -1 knapsackv 1 1 1 1 1",
        "3: found variable '1', expected one of the"}});
  expect_refusals(Format::kCfn,
                  {{network("a 2 b 2 c 2", "type knapsack params {weights [1 1 1] capacity 1}"),
                    "1: found 'weights', expected 'capacity'"},
                   {network("a 2 b 2 c 2", "type knapsack params {capacity 1 weights [1 1 1 1]}"),
                    "1: found '1', expected a closing bracket"}});
}

TEST(GlobalFunctions, KeepWithinTheMemoryLimit) {
  std::string text = "p 2000 9 1 100\n";
  std::string scope;
  for (int variable = 0; variable < 2000; ++variable) {
    text += "9 ";
    scope += std::to_string(variable) + ' ';
  }
  text += "\n2000 " + scope + "-1 salldiff dec ";
  EXPECT_NO_THROW(parse_model(text + "100", Format::kWcsp, "f", {.memory_limit = 1 << 20}));
  EXPECT_THROW(parse_model(text + "1", Format::kWcsp, "f", {.memory_limit = 1 << 20}),
               MemoryLimitError);
}

using WritingConstraints = InFolder;

TEST_F(WritingConstraints, KeepsWhatIsPossible) {
  for (int seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    Model model{CostScale()};
    for (int variable = 0; variable < 5; ++variable) {
      const bool is_reversed = seed % 2 == 1 && variable == 2;
      model.add_variable(2, "x" + std::to_string(variable),
                         {is_reversed ? "b" : "a", is_reversed ? "a" : "b"});
    }
    add_random_constraints(model, 2, seed);
    for (const char* name : {"copy.cfn", "copy.uai"}) {
      write_model(path(name), model);
      EXPECT_EQ(solutions_of(read_model(path(name))), solutions_of(model));
    }
  }
}

}  // namespace
}  // namespace costshift::testing
