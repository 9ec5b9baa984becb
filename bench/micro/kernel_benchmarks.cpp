// Times the table kernels on one thread, beside a plain indexed loop and beside the machine's
// limit: an in-place add over as many bytes as the kernel's tables hold. `combine` never holds its
// largest table, so its limit is the add over that table.
//
// Takes Google Benchmark's flags, and --target=NAME to use a lesser instruction set, such as AVX2.

#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <hwy/targets.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <functional>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "bench/micro/plain_loops.h"
#include "bench/micro/ratio_reporter.h"
#include "bench/micro/streaming_add.h"
#include "tables/buffer.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

constexpr std::size_t kLargest = std::size_t{1} << 23;
constexpr std::size_t kLargestOverheadBound = 256;  // up to here the table shows times
constexpr int kRounds = 3;
constexpr double kTemperature = 0.1;

/// Tables are cut from one array, so that a kernel and its limit work on the same memory.
Buffer random_scores() {
  Buffer scores(2 * kLargest);
  std::minstd_rand random;
  std::generate_n(scores.data(), scores.size(), [&] { return random() * -0x1p-28; });
  return scores;
}

struct Case {
  std::string name;
  std::function<void()> call;
};

/// The variables of a table with these domains for which keep(variable) holds.
std::vector<int> select(const std::vector<int>& domains, const std::function<bool(int)>& keep) {
  std::vector<int> scope;
  for (int variable = 0; variable < std::ssize(domains); ++variable) {
    if (keep(variable)) scope.push_back(variable);
  }
  return scope;
}

class Suite {
 public:
  /// Every kernel, with separators on each kind of axes.
  void add_table(const std::string& name, const std::vector<int>& domains) {
    const int rank = static_cast<int>(domains.size());
    const auto add_separator = [&](const char* kind, const std::function<bool(int)>& keep) {
      add_projection(fmt::format("{} {}", name, kind), domains, select(domains, keep));
    };
    const std::size_t size = plain::table_size(select(domains, [](int) { return true; }), domains);
    add_separator("but-last", [&](int v) { return v != rank - 1; });
    add_entrywise(name + " but-last", size);
    add_separator("inner", [&](int v) { return v >= (rank + 1) / 2; });
    if (size <= kLargestOverheadBound) return;
    add_separator("outer", [&](int v) { return v < rank / 2; });
    add_separator("most", [&](int v) { return (rank - v) % 5 != 2; });
    if (rank > 3) add_separator("few", [&](int v) { return (rank - v) % 5 == 2; });
  }

  /// Each round runs all cases, so that a busy moment cannot spoil every timing of one.
  void register_rounds() const {
    for (int round = 0; round < kRounds; ++round) {
      for (std::size_t i = 0; i < cases_.size(); ++i) {
        const auto run = [this, i](benchmark::State& state) {
          cases_[i].call();  // warms the caches
          for ([[maybe_unused]] auto iteration : state) cases_[i].call();
          state.SetLabel(std::to_string(i));
        };
        benchmark::RegisterBenchmark(cases_[i].name.c_str(), run)->MinTime(0.001);
      }
    }
  }

 private:
  void add_kernel(const std::string& name, std::size_t entries, std::function<void()> simd,
                  std::function<void()> plain) {
    cases_.push_back({name + "/simd", std::move(simd)});
    cases_.push_back({name + "/plain", std::move(plain)});
    if (entries <= kLargestOverheadBound) return;
    cases_.push_back(
        {name + "/stream", [=, data = memory_.data()] { streaming_add(data, entries); }});
  }

  void add_projection(const std::string& name, const std::vector<int>& domains,
                      const std::vector<int>& separator) {
    const std::vector<int> scope = select(domains, [](int) { return true; });
    const Projection projection(scope, separator, domains);
    const std::size_t entries = projection.table_size() + projection.sub_size();
    double* table = memory_.data();
    double* sub = table + padded(projection.table_size());
    add_kernel(
        name + "/max_marginal", entries, [=] { max_marginal(projection, table, sub); },
        [=] { plain::max_marginal(scope, separator, domains, table, sub); });
    add_kernel(
        name + "/soft_marginal", entries,
        [=] { soft_marginal(projection, table, kTemperature, sub); },
        [=] { plain::soft_marginal(scope, separator, domains, table, kTemperature, sub); });
    add_kernel(
        name + "/add", entries, [=] { add(projection, table, sub); },
        [=] { plain::add(scope, separator, domains, table, sub); });
    add_mini_bucket(name, domains, scope, separator);
    if (projection.table_size() > (1 << 16)) return;
    cases_.push_back({name + "/construct/simd",
                      [=] { benchmark::DoNotOptimize(Projection(scope, separator, domains)); }});
  }

  /// Two messages that each lack some variables, and two pairwise tables. All hold the last one.
  void add_mini_bucket(const std::string& name, const std::vector<int>& domains,
                       const std::vector<int>& scope, const std::vector<int>& separator) {
    const int last = scope.back();
    const std::vector<std::vector<int>> scopes = {
        select(domains, [&](int v) { return v == last || (v != 0 && v != last - 2); }),
        select(domains, [&](int v) { return (last - v) % 3 != 1; }),
        {0, last},
        {last - 1, last}};
    const auto call = [=, data = memory_.data(), sizes = sizes_of(scopes, domains)](auto function) {
      std::array<Operand, 4> operands;
      double* next = data;
      for (std::size_t i = 0; i < operands.size(); next += padded(sizes[i++])) {
        operands[i] = {scopes[i], next};
      }
      function(operands, scope, separator, domains, next, nullptr);
    };
    add_kernel(
        name + "/combine", plain::table_size(scope, domains), [=] { call(combine); },
        [=] { call(plain::combine); });
  }

  void add_entrywise(const std::string& name, std::size_t entries) {
    const std::span<double> table(memory_.data(), entries);
    add_kernel(
        name + "/max_entry", entries, [=] { benchmark::DoNotOptimize(max_entry(table)); },
        [=] { benchmark::DoNotOptimize(plain::max_entry(table)); });
    const std::size_t n = entries / 2;
    double* a = table.data();
    double* b = a + padded(n);
    const ShiftRule rule{0.5, 0.5, 0x1p-30};
    add_kernel(
        name + "/to_shifts", entries, [=] { to_shifts(a, b, n, rule); },
        [=] { plain::to_shifts(a, b, n, rule); });
  }

  static std::vector<std::size_t> sizes_of(const std::vector<std::vector<int>>& scopes,
                                           const std::vector<int>& domains) {
    std::vector<std::size_t> sizes;
    sizes.reserve(scopes.size());
    for (const std::vector<int>& scope : scopes) sizes.push_back(plain::table_size(scope, domains));
    return sizes;
  }

  /// Up to the next cache line.
  static std::size_t padded(std::size_t entries) { return (entries + 7) / 8 * 8; }

  Buffer memory_ = random_scores();
  std::vector<Case> cases_;
};

void add_typical_tables(Suite& suite) {
  for (const int rank : {2, 4, 6, 11, 14, 16, 20, 23}) {
    suite.add_table(fmt::format("binary 2^{}", rank), std::vector<int>(rank, 2));
  }
  suite.add_table("mixed 36", {2, 3, 2, 3});
  suite.add_table("mixed 4k", {2, 3, 2, 5, 2, 2, 3, 2, 3});
  suite.add_table("mixed 78k", {3, 2, 2, 5, 3, 2, 2, 3, 2, 2, 3, 3});
  suite.add_table("mixed 91k", {2, 3, 4, 2, 3, 2, 3, 3, 7, 5});
  suite.add_table("mixed 4M", {3, 2, 7, 2, 3, 2, 2, 5, 3, 2, 4, 2, 3, 2, 2, 3});
  suite.add_table("protein 79k", {27, 81, 36});
  suite.add_table("protein 531k", {81, 81, 81});
}

bool use_target(std::string_view name) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (name != hwy::TargetName(target)) continue;
    hwy::SetSupportedTargetsForTest(target);
    return true;
  }
  return false;
}

}  // namespace
}  // namespace costshift

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  constexpr std::string_view kTargetFlag = "--target=";
  for (const std::string_view argument : std::span(argv + 1, argc - 1)) {
    if (argument.starts_with(kTargetFlag) &&
        costshift::use_target(argument.substr(kTargetFlag.size()))) {
      continue;
    }
    fmt::print(stderr, "error: unknown flag or unsupported target: {}\n", argument);
    return 2;
  }
  benchmark::AddCustomContext("SIMD target", costshift::kernel_target());
  costshift::Suite suite;
  costshift::add_typical_tables(suite);
  suite.register_rounds();
  costshift::RatioReporter reporter;
  tbb::task_arena(1).execute([&] { benchmark::RunSpecifiedBenchmarks(&reporter); });
  benchmark::Shutdown();
}
