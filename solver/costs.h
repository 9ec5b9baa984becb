#pragma once

#include "graph/problem.h"

// What the steps cost, in nanoseconds of one thread on a typical machine. Only the ratios matter.
// Budgets are kept in these units, not read off the clock, so that runs repeat.
namespace costshift::costs {

inline constexpr double kNode = 200;
inline constexpr double kEliminatedEntry = 3;
inline constexpr double kSweptEntry = 4;
/// The overhead of a cluster or mini-bucket in a sweep, and in setting a scheme up.
inline constexpr double kSweptTable = 400;
inline constexpr double kPlannedTable = 8000;
inline constexpr double kOrderedVariable = 4000;

/// One sweep of FGLP.
inline double table_sweep(const Problem& problem) {
  double cost = 0;
  for (const Table& table : problem.tables) {
    cost += table.scope.size() * (60 + 1.5 * table.scores.size());
  }
  return cost;
}

}  // namespace costshift::costs
