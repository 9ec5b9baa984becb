#include "tests/support/long_proofs.h"

#include <unistd.h>

#include <array>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <numeric>
#include <stdexcept>

#include "graph/random.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

ShapedModel model_to_search(int seed) {
  constexpr std::array kShapes{Shape::kDense, Shape::kCut, Shape::kPacking, Shape::kPermutation,
                               Shape::kClauses};
  if (seed % 2 == 0) return shaped_model(kShapes[seed / 2 % kShapes.size()], seed);
  ShapedModel grid{spin_glass(7 + seed / 2 % 3, 8, seed), {}};
  grid.order.resize(grid.model.variable_count());
  std::iota(grid.order.begin(), grid.order.end(), 0);
  return grid;
}

Options options_to_search(int seed) {
  Random random(seed, 2);
  Options options;
  options.threads = 1;
  options.seed = random.next();
  options.memory_limit = std::size_t{2} << 30;
  options.local_search = random.below(3) == 0;
  options.simplify = random.below(2) == 0;
  options.tune = {"and_or_poll_interval=" + std::to_string(1 << random.below(4)),
                  "pursuit_first_share=0"};
  if (seed % 2 == 0) options.tune.emplace_back("presolve_trees_from=0");
  if (random.below(4) == 0) options.cache_size = 1024 << random.below(8);
  const int kind = random.below(8);
  if (kind < 2) {
    options.search = Search::kDynamic;
    return options;
  }
  options.z = 1 + random.below(2);
  options.iterations = 1 + random.below(3);
  if (kind < 4) {
    options.tune.insert(options.tune.end(),
                        {"scheduler_budget_per_table=0", "scheduler_first_budget=1e6"});
  } else {
    options.heuristic =
        std::array{Heuristic::kMbe, Heuristic::kMbe, Heuristic::kMbeMm, Heuristic::kJglp}[kind - 4];
  }
  if (random.below(8) == 0) options.solutions = 3;
  return options;
}

}  // namespace

LongProof::LongProof(int its_seed)
    : seed(its_seed),
      shaped(model_to_search(seed)),
      evidence(random_evidence(shaped.model, seed)),
      optimum(exact_optimum(shaped, evidence)),
      options(options_to_search(seed)) {}

void check_result(const Result& result, const Model& model, double optimum, int seed) {
  const auto expect = [&](bool holds, const std::string& fault) {
    if (!holds) throw std::runtime_error("seed " + std::to_string(seed) + ": " + fault);
  };
  const double tolerance = model.cost_scale() ? 0 : 1e-6;
  expect(result.internal_error.empty(), result.internal_error);
  expect(result.checkpoint_error.empty(), result.checkpoint_error);
  expect(result.upper_bound.value_or(optimum) + tolerance / 100 >= optimum, "the bound is too low");
  expect(result.solutions.empty() || result.solutions[0].score <= optimum + tolerance / 100,
         "the incumbent is too high");
  if (result.status == Status::kInfeasible) return expect(optimum == kImpossible, "it is feasible");
  if (result.status == Status::kOptimal) {
    return expect(std::abs(result.solutions[0].score - optimum) <= tolerance, "wrong optimum");
  }
  expect(result.stop_reason != StopReason::kCompleted, "it ended without a proof");
}

int LongProof::solve_in_instalments(const std::function<void(Options&, Control&)>& prepare) const {
  const ScratchPath file;
  double nodes = 100;
  for (int runs = 1; true; ++runs, nodes *= 1.5) {
    Options own = options;
    own.checkpoint = file.string();
    own.node_limit = static_cast<std::uint64_t>(nodes);
    Control control;
    prepare(own, control);
    const Result result = solve(shaped.model, own, evidence, control);
    check(result);
    if (result.resumed != (runs > 1)) throw std::runtime_error("it did not resume");
    if (result.stop_reason == StopReason::kCompleted) return runs;
  }
}

ScratchPath::ScratchPath() {
  static std::atomic<int> count = 0;
  path_ = std::filesystem::temp_directory_path() /
          ("costshift-test-" + std::to_string(getpid()) + "-" + std::to_string(++count));
}

ScratchPath::~ScratchPath() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

int from_environment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoi(text) : otherwise;
}

}  // namespace costshift::testing
