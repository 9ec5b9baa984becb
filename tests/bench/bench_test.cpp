#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "bench/driver/command.h"
#include "bench/driver/cross_check.h"
#include "bench/driver/output.h"
#include "bench/driver/summary.h"

namespace costshift::bench {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::ThrowsMessage;

const fs::path kConfigs = COSTSHIFT_SOURCE_DIR "/configs";

std::string contents(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

Plan plan_of(const std::string& workload,
             const std::string& model = R"({"generator": "chain", "variables": 5})") {
  return parse_plan("{\"models\": [" + model + "],\n\"workloads\": [" + workload + "]}", "b.json",
                    6);
}

Result result_of(const Model& model, Status status, const Assignment& assignment) {
  Result result;
  result.status = status;
  result.solutions = {{model.score(assignment), assignment}};
  return result;
}

TEST(BenchPlan, WorkloadsInheritAndOverride) {
  const Plan plan = parse_plan(R"({  // comments are allowed
      "repeats": 2, "options": {"z": 4, "seed": 7}, "output": "out",
      "models": [{"generator": "star"}, {"generator": "chain"}],
      "workloads": [{"kind": "jglp", "options": {"z": 5}, "models": ["star"], "repeats": 1},
                    {"kind": "search", "threads": [32, "cores", 2]}]})",
                               "dir/b.json", 6);
  EXPECT_THAT(plan.workloads[0].threads, ElementsAre(1, 2, 4, 6));
  EXPECT_THAT(plan.workloads[1].threads, ElementsAre(1, 2, 4, 6, 32));
  EXPECT_EQ(plan.workloads[0].options.z, 5);
  EXPECT_EQ(plan.workloads[0].options.seed, 7);
  EXPECT_EQ(plan.workloads[1].options.z, 4);
  EXPECT_EQ(plan.run_count(), 4 + 2 * 5 * 2);
  EXPECT_EQ(plan.output, "dir/out");
}

TEST(BenchPlan, ErrorsGiveLineKeyAndCause) {
  const std::pair<const char*, const char*> cases[] = {
      {R"({"kind": "solve", "repeat": 1})",
       "b.json:2: workloads[0].repeat: unknown key; the nearest is \"repeats\""},
      {"{\"kind\": \"solve\",\n\"threads\": [1,\n0\n]}",
       "b.json:4: workloads[0].threads[1]: expected a whole"},
      {R"({"kind": "solve", "repeats": 1.5})", "found 1.5"},
      {R"({"kind": "solve", "threads": []})", "at least one"},
      {R"({"kind": "jgpl"})", "nearest is \"jglp\""},
      {R"({"kind": "solve", "options": {"z": "4"}})", "b.json:2: workloads[0].options.z"},
      {R"({"kind": "solve", "options": {"threads": 4}})", "use the list"},
      {R"({"kind": "solve", "models": ["chian"]})", "nearest is \"chain\""},
      {R"({"kind": "search"})", "fixed heuristic"},
      {R"({"kind": "solve"}, {"kind": "solve"})", "is taken"},
      {R"({"kind": "solve", "kind": "mbe"})", "appears twice"},
      {R"({})", "\"kind\" is missing"},
      {R"({"kind" 1})", "b.json:2: not valid JSON"},
  };
  for (const auto& item : cases) {
    EXPECT_THAT([&] { plan_of(item.first); }, ThrowsMessage<OptionError>(HasSubstr(item.second)));
  }
  EXPECT_THAT([] { plan_of("{}", R"({"generator": "chain", "rows": 2})"); },
              ThrowsMessage<OptionError>(HasSubstr("b.json:1: models[0].rows: unknown key")));
  EXPECT_THAT([] { plan_of("{}", R"({"file": "absent.uai"})"); },
              ThrowsMessage<OptionError>(HasSubstr("no file absent.uai")));
  EXPECT_THROW(parse_plan("", "b.json", 1), OptionError);
}

TEST(BenchPlan, ReadyConfigurationsParse) {
  for (const char* name : {"bench.json", "bench-fingerprint.json", "bench-large.json"}) {
    EXPECT_GT(parse_plan(contents(kConfigs / name), name, 2).run_count(), 0);
  }
}

TEST(BenchGenerators, MatchTheSchema) {
  const auto schema = nlohmann::json::parse(contents(kConfigs / "bench.schema.json"));
  for (const Generator& generator : generators()) {
    const auto& properties = schema.at("definitions").at(generator.name).at("properties");
    EXPECT_EQ(properties.size(), generator.parameters.size() + 3);  // name, generator, seed
    for (const Parameter& parameter : generator.parameters) {
      const nlohmann::json expected = {{"type", parameter.whole ? "integer" : "number"},
                                       {"minimum", parameter.min},
                                       {"maximum", parameter.max},
                                       {"default", parameter.fallback}};
      EXPECT_EQ(properties.at(parameter.name), expected) << generator.name;
    }
  }
}

/// Changes with the value and the place of an entry, and with a scope.
double checksum(const Model& model) {
  double sum = 0;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    int place = model.factor(factor).scope.front();
    for (const double score : model.factor(factor).scores) {
      ++place;
      if (score != kImpossible) sum += score * (1 + place % 7);
    }
  }
  return sum;
}

TEST(BenchGenerators, MakeTheSameModelsInEveryRelease) {
  const std::map<std::string, double> sums = {
      {"spin_glass", 1.046691},   {"strip", -106.976634},      {"bayes_grid", -2715.198509},
      {"pedigree", -3625.857090}, {"protein", -284497.313946}, {"chain", 155.211913},
      {"star", 43.394945}};
  for (const Generator& generator : generators()) {
    const double sum = checksum(generator.generate({}, 1));
    EXPECT_NEAR(sum, sums.at(generator.name), 1e-5) << generator.name;
    EXPECT_NE(sum, checksum(generator.generate({}, 2))) << generator.name;
    EXPECT_THROW(generator.generate({}, 1, 1000), MemoryLimitError);
  }
}

TEST(BenchGenerators, SmallestAndSmallModelsAreFeasible) {
  for (const Generator& generator : generators()) {
    for (const double step : {0, 1, 4}) {
      Arguments arguments;
      for (const Parameter& parameter : generator.parameters) {
        arguments[parameter.name] = std::min(parameter.min + step, parameter.max);
      }
      EXPECT_EQ(solve(generator.generate(arguments, 3)).status, Status::kOptimal) << generator.name;
    }
  }
}

TEST(BenchCrossCheck, FindsEachKindOfContradiction) {
  Model model;
  model.add_scores({model.add_variable(2)}, {-2, -1});
  const Result best = result_of(model, Status::kOptimal, {1});
  Result low_bound;
  low_bound.upper_bound = -1.001;
  Result infeasible;
  infeasible.status = Status::kInfeasible;
  for (const Result& wrong : {result_of(model, Status::kOptimal, {0}), low_bound, infeasible}) {
    for (const auto& [first, second] : {std::pair(best, wrong), {wrong, best}}) {
      CrossCheck cross_check;
      EXPECT_FALSE(cross_check.check(model, {}, first, "first"));
      EXPECT_TRUE(cross_check.check(model, {}, second, "second"));
    }
  }
  CrossCheck cross_check;
  EXPECT_FALSE(cross_check.check(model, {}, best, "proof"));
  EXPECT_FALSE(cross_check.check(model, {}, result_of(model, Status::kFeasible, {0}), "no proof"));
  EXPECT_TRUE(cross_check.check(model, {{0, 0}}, best, "against the evidence"));
  Result misreported = best;
  misreported.solutions[0].score = -1.5;
  EXPECT_TRUE(CrossCheck().check(model, {}, misreported, "misreported"));
}

TEST(BenchRunner, ReportsDisagreementOnAnOptimum) {
  const Plan plan = plan_of(R"({"kind": "solve", "threads": [1, 2], "repeats": 1})");
  Hooks hooks;
  hooks.solver = [](const Workload&, const Model& model, const Options& options, auto&, auto&) {
    return result_of(model, Status::kOptimal, Assignment(5, *options.threads));
  };
  const Results results = run_plan(plan, hooks);
  EXPECT_THAT(results.contradictions, ElementsAre(HasSubstr("solve, 2 threads, repeat 1")));
  EXPECT_THAT(results_table(results, {}), HasSubstr("CONTRADICTION chain: "));
}

TEST(BenchRunner, KeepsFinishedRunsWhenInterruptedAndSharesOneOrder) {
  const Plan plan = plan_of(R"({"kind": "mbe", "threads": [1, 2]})");
  std::stop_source stop;
  std::vector<std::vector<int>> orders;
  int saved = 0;
  Hooks hooks;
  hooks.stop = stop.get_token();
  hooks.on_results = [&](const Results&) { ++saved; };
  hooks.solver = [&](auto&, auto&, const Options& options, auto&, const Control& control) {
    orders.push_back(options.order);
    if (orders.size() == 4) stop.request_stop();
    Result result;
    if (control.stop.stop_requested()) result.stop_reason = StopReason::kInterrupted;
    return result;
  };
  const Results results = run_plan(plan, hooks);
  EXPECT_FALSE(results.complete);
  EXPECT_EQ(saved, 3);
  EXPECT_EQ(results.series.at(0).cells.at(0).runs.size(), 2);
  EXPECT_EQ(results.series.at(0).cells.at(1).runs.size(), 1);
  EXPECT_EQ(orders.at(0).size(), 5);
  EXPECT_THAT(orders, testing::Each(orders[0]));
}

TEST(BenchMeter, ForgetsTheMemoryOfEarlierRuns) {
  constexpr std::size_t kBytes = 300 << 20;  // too large for a sanitizer to keep in quarantine
  const Meter first;
  if (!first.peak_bytes()) GTEST_SKIP() << "this system cannot reset the peak";
  std::optional<std::size_t> peak;
  {
    const std::string block(kBytes, 'x');
    peak = first.peak_bytes();
    EXPECT_EQ(block.find('y'), std::string::npos);
  }
  EXPECT_GT(peak, kBytes);
  EXPECT_LT(Meter().peak_bytes(), *peak - kBytes / 2);
}

/// One second in no phase, then a search whose critical path is a tenth of its nodes.
bench::Run search_run(double seconds, std::uint64_t nodes, double cpu_seconds = 0) {
  bench::Run run;
  run.result.seconds = 1 + seconds;
  run.result.nodes = nodes;
  run.result.statistics.search = {seconds, 1.0 * nodes, 0.1 * nodes};
  run.cpu_seconds = cpu_seconds;
  return run;
}

TEST(BenchSummary, DerivesFiguresFromMedians) {
  const Plan plan = plan_of(R"({"kind": "search", "options": {"z": 2}})");
  Results results;
  results.complete = true;
  results.series = {{"m",
                     &plan.workloads[0],
                     {{1, {search_run(9, 800), search_run(7, 800), search_run(8, 800)}},
                      {2, {search_run(4, 880, 9), search_run(6, 880, 13)}},
                      {8, {search_run(8, 1600)}}}}};
  std::vector<Summary> rows = summarise(results, 2);
  EXPECT_EQ(rows[0].seconds, 8);
  EXPECT_EQ(rows[0].spread, 0.25);
  EXPECT_EQ(rows[0].nodes_per_second, 100);
  EXPECT_DOUBLE_EQ(rows[1].speedup.value(), 1.6);
  EXPECT_DOUBLE_EQ(rows[1].efficiency.value(), 0.8);
  EXPECT_DOUBLE_EQ(rows[1].karp_flatt.value(), 0.25);
  EXPECT_DOUBLE_EQ(rows[1].serial_share.value(), (1.0 / 9 + 1.0 / 13) / 2);
  EXPECT_DOUBLE_EQ(rows[1].relative_nodes.value(), 1.1);
  EXPECT_FALSE(rows[1].oversubscribed);
  EXPECT_TRUE(rows[2].oversubscribed);
  EXPECT_FALSE(rows[2].serial_share);
  EXPECT_DOUBLE_EQ(rows[2].projected_speedup.value(), 9 / (1 + 8 * 2 * (0.1 + 0.9 / 64)));
  EXPECT_THAT(results_table(results, {"cpu", 2, "", ""}), HasSubstr("*8"));
  EXPECT_EQ(fingerprint(results), 800);

  results.series[0].cells[0].runs[0].result.stop_reason = StopReason::kTimeLimit;
  rows = summarise(results, 2);
  EXPECT_DOUBLE_EQ(rows[2].speedup.value(), 2);  // of nodes per second
  EXPECT_FALSE(rows[2].relative_nodes);
  EXPECT_FALSE(fingerprint(results));
}

/// Ends at the time limit, and halves its gap of 64 at each of these times.
bench::Run unfinished_run(const std::vector<double>& times) {
  bench::Run run;
  run.result.seconds = 10;
  run.result.stop_reason = StopReason::kTimeLimit;
  run.score = -500;
  double gap = 64;
  for (const double seconds : times) run.gaps.add(seconds, gap /= 2);
  return run;
}

TEST(BenchSummary, ComparesUnfinishedSolvesByTheTimeToOneGap) {
  const Plan plan = plan_of(R"({"kind": "solve"})");
  Results results;
  results.series = {{"m",
                     &plan.workloads[0],
                     {{1, {unfinished_run({2, 8})}},
                      {2, {unfinished_run({1, 5, 9})}},
                      {4, {unfinished_run({4})}},
                      {8, {unfinished_run({})}}},
                     {},
                     CostScale{.decimals = 1}}};
  const std::vector<Summary> rows = summarise(results, 8);
  EXPECT_EQ(rows[0].value, 50);
  EXPECT_EQ(rows[1].gap, 0.8);
  EXPECT_EQ(rows[1].seconds_to_gap, 5);
  EXPECT_EQ(rows[1].speedup, 1.6);
  EXPECT_FALSE(rows[2].seconds_to_gap);
  EXPECT_EQ(rows[2].speedup, 0.5);
  EXPECT_FALSE(rows[3].gap || rows[3].speedup);
  EXPECT_THAT(results_table(results, {"cpu", 8, "", ""}), HasSubstr("seconds to gap"));
}

TEST(BenchSummary, ComparesUnfinishedSumsByTheirSamples) {
  const Plan plan = plan_of(R"({"kind": "partition"})");
  Results results;
  results.series = {
      {"m", &plan.workloads[0], {{1, {unfinished_run({})}}, {2, {unfinished_run({})}}}}};
  results.series[0].cells[0].runs[0].result.statistics.sample = {4, 400, 0};
  results.series[0].cells[1].runs[0].result.statistics.sample = {2, 380, 0};
  const Summary row = summarise(results, 2)[1];
  EXPECT_EQ(row.samples_per_second, 190);
  EXPECT_EQ(row.speedup, 1.9);
}

TEST(BenchSummary, ProjectsFromTheQuickerOfTheTwoStrategiesOnOneCore) {
  const Plan plan = plan_of(R"({"kind": "solve"})");
  for (const auto& [work, speedup] : {std::pair(6.0, 6.0), {30.0, 20.0}}) {
    bench::Run recorded;
    recorded.replay = {.seconds = 1, .work_seconds = work};
    Results results;
    results.series = {
        {"m", &plan.workloads[0], {{1, {search_run(19, 1, 20)}}}, {{32, {recorded}}}}};
    EXPECT_EQ(project(results, 2)[0].speedup, speedup);
  }
}

TEST(BenchOutput, NamesStayText) {
  const Plan plan = plan_of(R"({"kind": "solve", "name": "@x"})");
  const std::string name = "=1+\"a\",\x1b[2J";
  Results results;
  results.series = {{name, &plan.workloads[0], {{1, {search_run(1, 1)}}}}};
  EXPECT_THAT(results_csv(results, {}), HasSubstr("\n\"'=1+\"\"a\"\",\x1b[2J\",\"'@x\","));
  EXPECT_EQ(nlohmann::json::parse(results_json(results, {}))["summaries"][0]["model"], name);
  EXPECT_THAT(results_table(results, {}), Not(HasSubstr("\x1b")));
}

class BenchCommand : public testing::Test {
 protected:
  BenchCommand() {
    fs::create_directories(folder_);
    std::ofstream(folder_ / "m.uai") << "MARKOV 2 2 2 1 2 0 1 4 1 10 100 1000";
    std::ofstream(folder_ / "m.uai.evid") << "1 0 0";
    std::ofstream(config_) << R"({"threads": [1, 8], "repeats": 1, "output": "out",
        "options": {"z": 2, "iterations": 3},
        "models": [{"file": "m.uai"}, {"generator": "spin_glass", "rows": 6, "columns": 6}],
        "workloads": [{"kind": "fglp"}, {"kind": "jglp"}, {"kind": "mbe-mm"},
                      {"kind": "search"}, {"kind": "solve"}]})";
    options_.quiet = options_.json = true;
  }
  ~BenchCommand() override { fs::remove_all(folder_); }

  const fs::path folder_ =
      fs::temp_directory_path() / ("costshift-bench-" + std::to_string(getpid()));
  const fs::path config_ = folder_ / "b.json";
  CommandOptions options_;
};

TEST_F(BenchCommand, RunsEveryKindOnFilesAndGeneratedModels) {
  testing::internal::CaptureStdout();
  EXPECT_EQ(run_command(config_, options_), 0);
  const std::string printed = testing::internal::GetCapturedStdout();
  EXPECT_EQ(printed, contents(folder_ / "out.json"));
  const auto json = nlohmann::json::parse(printed);
  EXPECT_EQ(json["complete"], true);
  EXPECT_THAT(json["contradictions"], IsEmpty());
  EXPECT_GT(json["fingerprint"], 0);
  EXPECT_NEAR(json["runs"][9]["score"].get<double>(), 1, 1e-9);  // 3 without the evidence
  for (int row = 10; row < 16; ++row) EXPECT_GT(json["summaries"][row]["entries_per_second"], 0);
  EXPECT_EQ(std::ranges::count(contents(folder_ / "out.csv"), '\n'), 21);
}

TEST_F(BenchCommand, RefusesBadOutputsBeforeItRuns) {
  options_.output = folder_ / "b";
  EXPECT_THROW(run_command(config_, options_), OptionError);
  options_.output = folder_ / "absent" / "out";
  EXPECT_THROW(run_command(config_, options_), OptionError);
}

}  // namespace
}  // namespace costshift::bench
