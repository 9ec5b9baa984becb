#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <mutex>

#include "presolve/condition.h"
#include "search/dynamic/hbfs.h"
#include "tests/support/random_models.h"
#include "tests/support/shaped_models.h"

namespace costshift::testing {

/// Solves one seeded model with the dynamic search alone, in short runs, from no incumbent.
inline void stress_dynamic_search(int seed, int threads, Executor* executor, std::uint64_t& nodes) {
  SCOPED_TRACE(seed);
  const auto shape = static_cast<Shape>(seed % kShapeCount);
  if (shape == Shape::kChain || shape == Shape::kHubs) return;  // too long without presolve
  const ShapedModel shaped = shaped_model(shape, seed);
  const double optimum = exact_optimum(shaped);
  const bool has_costs = shaped.model.cost_scale().has_value();
  const double tolerance = has_costs ? 0 : 1e-6;
  const Stop stop;
  const Reduced conditioned = condition(shaped.model, {}, stop);

  std::mutex mutex;
  double best = kImpossible;
  const auto on_solution = [&](const Assignment& found, double score) {
    const std::lock_guard lock(mutex);
    EXPECT_NEAR(shaped.model.score(conditioned.postsolve.restore(found)), score, tolerance);
    best = std::max(best, score);
  };
  Hbfs search(conditioned.problem,
              {.cutoff = [] { return kImpossible; },
               .on_solution = on_solution,
               .has_costs = has_costs,
               .memory = seed % 4 == 0 ? 1e4 : 1e8,
               .executor = executor},
              stop);
  int looks = 0;
  const auto look = [&] {
    EXPECT_GE(search.bound() + tolerance / 100, optimum);
    return ++looks % 8 == 0 ? 0 : 1e3;
  };
  const Hbfs::Watch watch{seed % 2 == 0 ? 0 : INFINITY, look};
  for (double work = 1e4; !search.is_exhausted(); work *= 2) {
    int calls = 0;  // under the search's mutex
    const std::function<int()> quota = [&] { return ++calls % (threads + 1); };
    search.run(work, INFINITY, threads, stop, seed % 3 == 0 ? quota : nullptr, watch);
    ASSERT_GE(search.bound() + tolerance / 100, optimum);
  }
  EXPECT_EQ(looks > 0, seed % 2 == 0 && search.nodes() > 0);
  nodes += search.nodes();
  ASSERT_EQ(best == kImpossible, optimum == kImpossible);
  if (optimum != kImpossible) {
    ASSERT_NEAR(best, optimum, tolerance);
  }
}

}  // namespace costshift::testing
