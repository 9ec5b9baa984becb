#pragma once

#include <gtest/gtest.h>

#include <atomic>

#include "search/and_or/ida_star.h"
#include "tests/support/prepared.h"

namespace costshift::testing {

/// Solves one seeded model with a tiny cache and a look for idle threads at every node, and checks
/// the optimum against enumeration.
inline void stress_search(int seed, int threads, Executor* executor, SearchCounts& counts) {
  SCOPED_TRACE(seed);
  const Model model = seed % 3 == 0 ? spin_glass(3, 4, seed) : random_model(seed);
  const Prepared prepared(model, seed % 2, seed);
  const Problem& problem = prepared.arranged.problem;
  const MiniBucketHeuristic heuristic =
      prepared.heuristic(seed % 5 == 0 ? MomentMatching::kMaxMarginals : MomentMatching::kNone);
  SearchSettings settings;
  settings.threads = threads;
  settings.cache_bytes = std::array{0, 64, 256, 1 << 16}[seed / 2 % 4];
  settings.poll_interval = 1;
  settings.executor = executor;
  Aobb search(heuristic, prepared.arranged.tree, settings, prepared.stop);

  const double optimum = enumerate_optimum(problem);
  std::optional<Assignment> found;
  if (seed % 7 < 3) {
    // With no budget at all, thieves speculate the most and are cancelled the most.
    if (search.solve(Aobb::kRoot, kInfiniteError).exact) {
      search.complete(Aobb::kRoot);
      found.emplace(search.values().begin(), search.values().end());
    }
  } else {
    IdaStar passes(search);
    for (double nodes = 1; !passes.is_finished(kImpossible); nodes *= 2) {
      // The quota wanders, and in the first passes it runs out now and then.
      std::atomic<int> calls = seed;
      const Team::Quota quota = [&] { return ++calls % (threads + 1) + (nodes < 1024 ? 0 : 1); };
      found = passes.pass(kImpossible, nodes, seed % 7 < 5 ? quota : Team::Quota());
      ASSERT_GE(passes.bound() + 1e-11, optimum);
    }
  }
  counts += search.statistics();
  ASSERT_EQ(found.has_value(), optimum != kImpossible);
  if (found) {
    ASSERT_NEAR(problem.score(*found), optimum, 1e-11);
  }
}

}  // namespace costshift::testing
