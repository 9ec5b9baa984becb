#pragma once

#include <memory>
#include <numeric>
#include <random>

#include "engine/mbe.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"
#include "tests/support/random_models.h"

namespace costshift::testing {

/// A model made ready for the schemes, along a random order so that buckets are wide.
struct Prepared {
  Prepared(const Model& model, int z, std::uint64_t seed)
      : arranged(arrange_randomly(condition(model, {}, stop).problem, seed)),
        tables(std::make_shared<TableSet>(arranged.problem)),
        buckets(tables->domains(), tables->scopes(), {.z = z}, stop) {}

  MiniBucketHeuristic heuristic(MomentMatching matching) const {
    Effort effort;
    return eliminate(buckets, tables, matching, stop, effort);
  }

  Stop stop;
  Arranged arranged;
  std::shared_ptr<TableSet> tables;
  MiniBuckets buckets;

 private:
  Arranged arrange_randomly(const Problem& problem, std::uint64_t seed) const {
    std::vector<int> order(problem.variable_count());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::mt19937_64(seed));
    return arrange(problem, order, stop);
  }
};

}  // namespace costshift::testing
