#include "costshift/config.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <tuple>

#include "costshift/report.h"
#include "report/cases.h"

namespace costshift {
namespace {

/// Stops compiling when Options gains a field, which then needs a row in the table of settings.
auto fields_of(const Options& options) {
  const auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, start, gap, x,
               y, z, beta, joint, factors] = options;
  return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, start, gap,
                  x, y, z, beta, joint, factors);
}

template <typename Call>
std::string option_error_of(const Call& call) {
  try {
    call();
  } catch (const OptionError& error) {
    return error.what();
  }
  return "no error";
}

class ConfigFile : public testing::Test {
 protected:
  ~ConfigFile() override { std::filesystem::remove(path_); }

  RunConfig read(const std::string& bytes) const {
    std::ofstream(path_, std::ios::binary) << bytes;
    return read_config(path_);
  }

  void expect_error(const std::string& bytes, const std::string& start) const {
    const std::string expected = path_.string() + start;
    EXPECT_EQ(option_error_of([&] { read(bytes); }).substr(0, expected.size()), expected);
  }

  const std::filesystem::path path_ =
      testing::TempDir() + "costshift-" + std::to_string(getpid()) + ".json";
};

TEST(Config, OptionsSurviveJson) {
  const Options options = {.threads = 3,
                           .use_caller_arena = true,
                           .time_limit = 0.1 + 0.2,
                           .memory_limit = (std::size_t{1} << 60) + 1,
                           .seed = ~std::uint64_t{0},
                           .heuristic = Heuristic::kFglpJglpMbeMm,
                           .method = Method::kLp,
                           .z = 7,
                           .solutions = 4,
                           .order = {2, 0, 1},
                           .order_trials = 5,
                           .iterations = 6,
                           .schedule = Schedule::kPaper,
                           .convergence = 1e-300,
                           .simplify = false,
                           .local_search = false,
                           .cache_size = 0,
                           .node_limit = 9,
                           .checkpoint = "saved",
                           .checkpoint_every = 2.5,
                           .start = {1, kUnassigned, 0},
                           .gap = Gap{0.7, true},
                           .cutoff = -3.5,
                           .within = 0.25,
                           .min_distance = 2,
                           .beta = 0.5,
                           .joint = true,
                           .factor_marginals = true};
  EXPECT_TRUE(fields_of(options_from_json(to_json(options))) == fields_of(options));
  EXPECT_TRUE(fields_of(options_from_json(to_json(Options()), options)) == fields_of(Options()));
}

TEST(Config, OptionsHoldNoPaths) {
  EXPECT_THROW(options_from_json(R"({"model": "a.uai"})"), OptionError);
  EXPECT_THROW(options_from_json(R"({"order": "a.order"})"), OptionError);
}

TEST(Config, ValidationNamesTheOption) {
  const auto error_with = [](auto member, auto value) {
    Options options;
    options.*member = value;
    const std::string message = option_error_of([&] { validate(options); });
    return message.substr(0, message.find(':'));
  };
  EXPECT_EQ(error_with(&Options::threads, 1), "no error");
  EXPECT_EQ(error_with(&Options::threads, 0), "threads");
  EXPECT_EQ(error_with(&Options::z, -1), "z");
  EXPECT_EQ(error_with(&Options::solutions, 0), "solutions");
  EXPECT_EQ(error_with(&Options::memory_limit, 0U), "memory_limit");
  EXPECT_EQ(error_with(&Options::time_limit, -1.0), "time_limit");
  EXPECT_EQ(error_with(&Options::convergence, std::nan("")), "convergence");
  EXPECT_EQ(error_with(&Options::method, static_cast<Method>(17)), "method");
}

TEST(Config, NamesMatchTheirEnumerators) {
  EXPECT_EQ(parse_heuristic("mbe-mm"), Heuristic::kMbeMm);
  EXPECT_EQ(parse_heuristic("FGLP+MBE"), Heuristic::kFglpMbe);
  EXPECT_EQ(name_of(Heuristic::kJglp), "jglp");
  EXPECT_EQ(parse_method("be"), Method::kBe);
  EXPECT_EQ(name_of(Method::kMbeMm), "mbe-mm");
  EXPECT_EQ(name_of(Method::kFglp), "fglp");
  EXPECT_THROW(parse_schedule("fast"), OptionError);
}

TEST(Config, Sizes) {
  EXPECT_EQ(parse_size("4096"), 4096U);
  EXPECT_EQ(parse_size("512MiB"), 512U << 20);
  EXPECT_EQ(parse_size("4G"), std::size_t{4} << 30);
  EXPECT_EQ(parse_size("1.5 kib"), 1536U);
  EXPECT_EQ(parse_size("2GB"), 2'000'000'000U);
  for (const char* wrong : {"", "G", "-1G", "1,5G", "1 5G", "1.5", "4X", "nan", "inf", "1e30"}) {
    EXPECT_THROW(parse_size(wrong), OptionError) << wrong;
  }
  EXPECT_EQ(format_size(1536), "1.5 KiB");
}

TEST(Config, TheManualListsEverySetting) {
  std::stringstream manual;
  manual << std::ifstream(COSTSHIFT_SOURCE_DIR "/docs/usage.md").rdbuf();
  for (const Setting& setting : settings()) {
    std::string commands;
    if ((setting.commands & kSolveCommand) != 0) commands += " solve";
    if ((setting.commands & kBoundCommand) != 0) commands += " bound";
    if ((setting.commands & kInfoCommand) != 0) commands += " info";
    if ((setting.commands & kMarginalsCommand) != 0) commands += " marginals";
    if ((setting.commands & kPartitionCommand) != 0) commands += " partition";
    if ((setting.commands & kSampleCommand) != 0) commands += " sample";
    const std::string row = "| `" + setting.name + "` | " + setting.help + " | " + setting.allowed +
                            " | " + setting.default_text + " |" + commands + " |";
    EXPECT_NE(manual.str().find(row), std::string::npos) << "docs/usage.md lacks\n" << row;
  }
}

TEST_F(ConfigFile, IsReadAsPeopleTypeIt) {
  const RunConfig config = read(
      "\xEF\xBB\xBF# one\r\n{ // two\r\"time_limit\": .5, /* three\n */ \"convergence\": 1.,\n"
      "\"z\": +4, \"node_limit\": 1E6, \"heuristic\": \"JGLP\", \"observe\": [\"a#//=.5\\\"\",],}");
  EXPECT_EQ(config.options.time_limit, 0.5);
  EXPECT_EQ(config.options.convergence, 1);
  EXPECT_EQ(config.options.z, 4);
  EXPECT_EQ(config.options.node_limit, 1'000'000U);
  EXPECT_EQ(config.options.heuristic, Heuristic::kJglp);
  EXPECT_EQ(config.observe, std::vector<std::string>{"a#//=.5\""});
}

TEST_F(ConfigFile, MayBeUtf16) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : std::string(R"({"z": 4})")) bytes += {letter, '\0'};
  EXPECT_EQ(read(bytes).options.z, 4);
}

TEST_F(ConfigFile, HasPathsRelativeToItself) {
  const RunConfig config = read(
      R"({"$schema": "s", "version": 1, "model": "-", "order": "a/b", "trace": "/t", "output": null})");
  EXPECT_EQ(config.model, "-");
  EXPECT_EQ(config.order, path_.parent_path() / "a/b");
  EXPECT_EQ(config.trace, "/t");
  EXPECT_TRUE(config.output.empty());
}

TEST_F(ConfigFile, ErrorsGiveLineAndKey) {
  expect_error("{\n/*\n*/\"time\": 1}",
               R"(:3: unknown key "time"; the nearest valid one is "time_limit")");
  expect_error("{\"z\": 1,\r\n\"z\": 2}", R"(:2: the key "z" appears twice)");
  expect_error("{\n\"threads\": \"2\"}", ":2: threads: expected an integer");
  expect_error("{\n\"threads\": 0}", ":2: threads: expected an integer from 1");
  expect_error(R"({"z": 99999999999})", ":1: z: expected an integer");
  expect_error(R"({"json": 1})", ":1: json: expected true or false");
  expect_error(R"({"solutions": null})", ":1: solutions: expected");
  expect_error(R"({"order": [0, 4294967297]})", ":1: order: expected");
  expect_error(R"({"observe": {"a": 1, "a": 0}})", R"(:1: the key "a" appears twice)");
  expect_error(R"({"future": 1, "version": 2})", ":1: version: this release reads version 1");
  expect_error("{\n\"time_limit\": 1,5}", ":2: not valid JSON");
  expect_error("{\n\"time_limit\": 1e999}", ":2: not valid JSON");
  expect_error("{} /* open", ":1: not valid JSON");
  expect_error(R"({"model": ")" + std::string(5000, '/') + "\"}", ":1: model: expected a path");
  expect_error("[]", ":1: expected a JSON object");
  expect_error(std::string(100'000, '['), ":1: values are nested too deeply");
}

TEST_F(ConfigFile, GivesTheLineOfAKeyAfterALargeObject) {
  std::string text = "{\"observe\": {";
  for (int i = 0; i < 1000; ++i) text += "\"" + std::to_string(999 - i) + "\": 1,\n\t \n";
  const RunConfig config = read(text + "}, \"slices\": 3}");
  EXPECT_EQ(config.observe.size(), 1000U);
  EXPECT_EQ(config.observe.front(), "999=1");
  EXPECT_EQ(config.slices, 3);
  EXPECT_THROW(read_config(path_, 100'000), MemoryLimitError);
  expect_error(text + "}, \"slices\": 0}", ":2001: slices: expected an integer from 1");
}

TEST(Report, NamesOutsideUtf8StayApart) {
  Model model;
  model.add_variable(1, "\xE9", {"\"\n"});
  model.add_variable(1, "\xE8", {"\xC3\xA9"});
  Result result;
  result.solutions = {{0, {0, 0}}};
  EXPECT_NE(
      to_json(model, result).find("{\"\\\\xe9\": \"\\\"\\u000a\", \"\\\\xe8\": \"\xC3\xA9\"}"),
      std::string::npos);
}

TEST(Report, CasesCarryAWarningAboutPrecision) {
  Model model;
  model.add_variable(2);
  CaseFile file;
  file.cases.emplace_back().line = 2;
  SumResult result;
  result.status = SumStatus::kApproximate;
  result.precision_warning = "too far apart";
  report::TextBuffer row;
  report::CaseTable(model, file, report::CaseTable::Task::kPartition, {}).write(row, 0, result);
  EXPECT_EQ(row.text(), "2,approximate,,,,\"too far apart\"\n");
  report::TextBuffer line;
  report::CaseLines(model, file, false).write(line, 0, result);
  EXPECT_NE(line.text().find(R"("precision_warning": "too far apart")"), std::string::npos);
}

TEST(Report, NamesStayTextInDrawings) {
  Model model;
  model.add_variable(2, R"(a"];\N&lt;)");
  Description description;
  description.parents = {-1};
  EXPECT_EQ(pseudo_tree_dot(model, description),
            "digraph pseudo_tree {\n  v0 [label=\"a\\\"];\\\\N&amp;lt;\"];\n}\n");
}

TEST(Report, CostsKeepEveryDigit) {
  EXPECT_EQ(format_cost({}, 0.0), "0");
  EXPECT_EQ(format_cost({.decimals = 3}, 5), "-0.005");
  EXPECT_EQ(format_cost({.decimals = 6}, -1125899906842623), "1125899906.842623");
  EXPECT_EQ(format_cost({.decimals = 1, .maximise = true}, 20), "2.0");
}

}  // namespace
}  // namespace costshift
