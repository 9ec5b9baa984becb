// Times one MBE-MM pass at z = 20 on the kernels, beside the same pass on plain indexed loops.

#include <fmt/core.h>
#include <tbb/task_arena.h>

#include <exception>
#include <filesystem>

#include "bench/micro/plain_loops.h"
#include "costshift/io.h"
#include "engine/lean_mbe.h"
#include "graph/order/order_search.h"
#include "platform/stopwatch.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"

namespace costshift {
namespace {

/// Returns whether the bounds agree.
bool compare_passes(const std::filesystem::path& path) {
  const Stop stop;
  const Problem problem = condition(read_model(path), {}, stop).problem;
  const Order order = search_order(problem, {.trials = 64}, stop);
  const TableSet tables(arrange(problem, order.variables, stop).problem);
  const MiniBuckets buckets(tables.domains(), tables.scopes(), {.z = 20}, stop);
  const auto time_pass = [&](decltype(&combine) kernel, int threads) {
    return tbb::task_arena(threads).execute([&] {
      const Stopwatch watch;
      Effort effort;
      LeanMbe pass(buckets, tables, MomentMatching::kMaxMarginals, stop, kernel);
      const double bound = pass.bound(false, effort);
      return std::pair(bound, watch.seconds());
    });
  };
  const auto [plain_bound, plain_seconds] = time_pass(plain::combine, 1);
  const auto [bound, one] = time_pass(combine, 1);
  const double all = time_pass(combine, tbb::task_arena::automatic).second;
  fmt::print("{}: plain {:.2f} s, one thread {:.2f} s ({:.1f}x), all threads {:.2f} s ({:.1f}x)\n",
             path.filename().string(), plain_seconds, one, plain_seconds / one, all,
             plain_seconds / all);
  if (bound != plain_bound) fmt::print("  the bounds differ: {} and {}\n", bound, plain_bound);
  return bound == plain_bound;
}

}  // namespace
}  // namespace costshift

int main(int argc, char** argv) try {
  if (argc < 2) fmt::print(stderr, "usage: pass_benchmark MODEL...\n");
  bool agreed = argc >= 2;
  for (int model = 1; model < argc; ++model) agreed &= costshift::compare_passes(argv[model]);
  return agreed ? 0 : 1;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
