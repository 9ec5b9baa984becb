// WCSP and CFN.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

CostScale scale_of(const Model& model) {
  return model.cost_scale().value_or(CostScale{.decimals = -1});
}

TEST(Wcsp, HasDefaultsTuplesConstantsAndABound) {
  const Model model =
      parse_model("name 2 3 2 10\n2 3\n2 1 0 1 3\n0 1 0\n2 0 9\n2 1 10\n0 4 0\n", Format::kWcsp);
  EXPECT_EQ(scope_of(model, 0), (std::vector{1, 0}));
  expect_scores(model, 0, {-1, 0, -1, -1, -9, kImpossible});
  expect_scores(model, 1, {-4});
  EXPECT_EQ(scale_of(model).forbidden_score, -10);
  EXPECT_EQ(scale_of(model).cost(-13), 13);
}

TEST(Wcsp, NumbersSharedTablesFromOne) {
  const Model model = parse_model(
      "name 2 2 5 99\n2 2\n1 0 9 0\n-1 0 0 1 1 5\n-1 0 1 1 0 7\n1 1 8 -2\n1 1 0 -1", Format::kWcsp);
  expect_scores(model, 3, {-7, -1});
  expect_scores(model, 4, {0, -5});
}

TEST(Wcsp, TakesARepeatedTextForTheSameTableOnlyIfItIsWholeAndOfOneShape) {
  const std::string table = " 7 2" + std::string(60, ' ') + "0 1 100 1 0 5";
  const std::string head = "name 3 3 6 99\n2 2 3\n2 0 1" + table + "\n";
  const Model model = parse_model(head + "-2 1 0" + table + "\n2 0 1 7 -1\n2 0 2" + table +
                                      "\n2 0 2" + table + "0\n2 0 2" + table + "1",
                                  Format::kWcsp);
  for (const int factor : {0, 1, 2}) expect_scores(model, factor, {-7, kImpossible, -5, -7});
  expect_scores(model, 3, {-7, kImpossible, -7, -5, -7, -7});
  expect_scores(model, 4, {-7, kImpossible, -7, -50, -7, -7});
  expect_scores(model, 5, {-7, kImpossible, -7, -51, -7, -7});
  expect_refusals(Format::kWcsp, {{head + "2 0 1" + table + "x\n", "4: found '5x'"},
                                  {head + "2 0 1" + table + "\n2 0 0", "5: found variable"}});
}

TEST(Wcsp, ReadsARepeatedSparseTableOnce) {
  // The tuples of each table that is read take memory, even where the potentials are then shared.
  constexpr int kFunctions = 100, kTuples = 400;
  std::string function = "3 0 1 2 9 " + std::to_string(kTuples);
  for (int tuple = 0; tuple < kTuples; ++tuple)
    function += " " + std::to_string(tuple / 20) + " " + std::to_string(tuple % 20) + " 0 1";
  std::string text = "name 3 20 " + std::to_string(kFunctions) + " 9999\n20 20 20\n";
  for (int repeat = 0; repeat < kFunctions; ++repeat) text += function + "\n";
  ReadOptions options;
  options.memory_limit = 1 << 20;
  const Model model = parse_model(text, Format::kWcsp, "repeats", options);
  for (const int last : {0, 1}) {
    EXPECT_EQ(model.score(model.complete({19, 3, last})), kFunctions * (last == 0 ? -1 : -9));
  }
}

TEST(Wcsp, ComparesHugeCostsWithTheBoundExactly) {
  const std::string head = "name 1 2 1 9223372036854775809\n2\n1 0 1125899906842623 1\n1 ";
  expect_scores(parse_model(head + "9223372036854775809", Format::kWcsp), 0,
                {-1125899906842623, kImpossible});
  expect_refusals(Format::kWcsp,
                  {{head + "9223372036854775808", "4: found a cost too large to add exactly"},
                   {"n 0 0 2 9223372036854775809\n0 1125899906842624 0\n0 1 0",
                    "3: found costs too large to add exactly"}});
}

TEST(Wcsp, RefusesWhatIsWrongOrUnsupported) {
  const std::string head = "name 2 3 2 10\n2 3\n-1 0 0 0\n";
  expect_refusals(
      Format::kWcsp,
      {{"name 1 2 0 10\n-2", "2: found an interval variable (size '-2')"},
       {"name 0 0 0 -1", "1: found '-1', expected the upper bound"},
       {"name 0 0 0 1,000", "1: found '1,000', expected a bound"},
       {head + "2 0 1 -1 sregular var 1", "4: found the global cost function 'sregular'"},
       {head + "2 0 0 0 0", "4: found variable '0' twice in a scope"},
       {head + "1 0 0 1\n2 5", "5: found '2', expected a value index (0 to 1)"},
       {head + "1 0 0 1\n1 -5", "5: found a negative cost"},
       {head + "1 0 0 1\n1 0.5", "5: found '0.5', expected a cost with at most 0 decimals"},
       {head + "1 0 0 2\n1 5\n1 6", "6: found a second, different cost for a tuple"},
       {head + "1 0 0 -2", "4: found '-2', expected the number of tuples, or minus a shared"},
       {head + "1 1 0 -1", "4: found a shared table of another shape"},
       {"n 4 1 2 9 1 1 1 1\n-4 0 1 2 3 0 0\n4 0 1 2 3 5 -1", "3: found another default cost"},
       {head + "0 0 0\n0 0 0", "5: found '0', expected the end of the file"},
       {head, "3: found the end of the file, expected the arity"}});
}

/// The functions start on line 3.
std::string cfn(const std::string& bound, const std::string& functions) {
  return R"({"problem": {"name": "p", "mustbe": ")" + bound + R"("},
      "variables": {"a": ["x", "y"], "b": 3, "c": 2}, "functions": {
      )" +
         functions + "}}";
}

TEST(Cfn, HasDenseSparseAndSharedTables) {
  const Model model = parse_model(cfn("<100.00", R"(
      "dense": {"scope": ["b", 0], "costs": [0, 1.5, -0.25, "inf", 1e1, "2"]},
      "user": {"scope": ["c", "b"], "costs": "sparse"},
      "sparse": {"scope": ["a", "b"], "defaultcost": 1, "costs": ["y", 2, 0.07, 0, 1, 3]})"),
                                  Format::kCfn);
  EXPECT_EQ(names_in(model), "a(x,y) b(0,1,2) c(0,1)");
  EXPECT_EQ(scope_of(model, 0), (std::vector{1, 0}));
  expect_scores(model, 0, {0, -150, 25, kImpossible, -1000, -200});
  for (const int factor : {1, 2}) expect_scores(model, factor, {-100, -300, -100, -100, -100, -7});
  EXPECT_EQ(scale_of(model).forbidden_score, -10000);
  EXPECT_EQ(scale_of(model).cost(-7), 0.07);
}

TEST(Cfn, NeedsNoQuotesCommasColonsOrNames) {
  const Model model = parse_model(
      "# a note\n[problem [name p mustbe <9] variables {2 [u v]}\n"
      "functions [{scope {1} costs {3 4}}]]",
      Format::kCfn);
  EXPECT_EQ(names_in(model), "0(0,1) 1(u,v)");
  expect_scores(model, 0, {-3, -4});
}

TEST(Cfn, MayLeaveOutAllTags) {
  const std::string text = kept_input("cfn/untagged.cfn");
  for (const char* name : {"shifts", "name", ""}) {
    const Model model = parse_model(replaced(text, "shifts", name), Format::kCfn);
    EXPECT_EQ(names_in(model), "a(x,y) b(0,1)");
    for (const int factor : {0, 2}) expect_scores(model, factor, {-4, -3, -1, -7});
    expect_scores(model, 1, {-2, -5});
    EXPECT_EQ(scale_of(model).forbidden_score, -50);
  }
  expect_scores(parse_model(replaced(text, "] 2 [", "] inf ["), Format::kCfn), 1,
                {kImpossible, -5});
  expect_refusals(Format::kCfn, {{replaced(text, "] 2 [", "] sregular ["),
                                  "1: found the global cost function 'sregular'"}});
}

TEST(Cfn, MayMaximise) {
  const Model model = parse_model(cfn(">-5.0", "f {scope [b] costs [1.5 -inf -2]}"), Format::kCfn);
  expect_scores(model, 0, {15, kImpossible, -20});
  EXPECT_EQ(scale_of(model).forbidden_score, -50);
  EXPECT_EQ(scale_of(model).cost(15), 1.5);
}

TEST(Cfn, KeepsACostAboveTheBoundThatANegativeOneCanOffset) {
  const Model model = parse_model(
      cfn("<10", "f {scope [b] costs [0 14 15]} g {scope [a] costs [0 -5]}"), Format::kCfn);
  expect_scores(model, 0, {0, -14, kImpossible});
}

TEST(Cfn, ResolvesEscapesInNames) {
  const std::string text = replaced(cfn("<1", ""), "\"x\"", R"("\"\u00e9\ud83d\ude00\\")");
  EXPECT_EQ(parse_model(text, Format::kCfn).state_name(0, 0), "\"é😀\\");
}

TEST(Cfn, RefusesWhatIsWrongOrUnsupported) {
  const auto function = [](const std::string& body) { return cfn("<9.0", "f {" + body + "}"); };
  expect_refusals(
      Format::kCfn,
      {{"{variables {}}", "1: found 'variables', expected 'problem' (CFN fixes the order: problem"},
       {function("costs [1 2] scope [a]"),
        "3: found 'costs', expected 'scope' (CFN fixes the order"},
       {std::string(100'000, '['), "1: found '[', expected 'problem'"},
       {cfn("10", ""), "1: found '10', expected a bound such as '<100.0'"},
       {cfn("<1,5", ""), "1: found '1,5', expected a bound"},
       {replaced(cfn("<1", ""), "3", "-3"), "2: found an interval variable (size '-3')"},
       {replaced(cfn("<1", ""), "x", "\\ud83d"), "2: found '\\ud83d', expected only JSON's"},
       {cfn("<1", "") + "\n}", "4: found '}', expected the end of the file"},
       {function("scope [a b] type sregular"), "3: found the global cost function 'sregular'"},
       {function("type: wsum, scope [a]"), "3: found the global cost function 'wsum'"},
       {function("scope [d]"), "3: found 'd', expected the name of a declared variable"},
       {function("scope [a 0]"), "3: found variable 'a' twice in a scope"},
       {function("scope [a] costs [1]"), "3: found ']', expected a cost"},
       {function("scope [a] costs [0,5, 1,5]"), "3: found '1', expected a closing bracket after"},
       {function("scope [a] costs [1 0.25]"), "3: found '0.25', expected a cost with at most 1"},
       {function("scope [a] costs [1 NaN]"), "3: found 'NaN', expected a cost"},
       {function("scope [a] costs [1 -inf]"), "3: found '-inf', expected a cost"},
       {function("scope [a] defaultcost 0 costs [z 1]"), "3: found 'z', expected a state of 'a'"},
       {function("scope [a] defaultcost 0 costs g"), "3: found 'g', expected '{' or '['"},
       {function("scope [a] costs f"), "3: found 'f', expected the name of exactly one function"}});
}

}  // namespace
}  // namespace costshift::testing
