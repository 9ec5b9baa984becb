#pragma once

#include <cstdint>
#include <vector>

#include "engine/sums/mixed_problem.h"
#include "graph/holders.h"
#include "graph/random.h"
#include "search/tuning.h"

namespace costshift {

/// Local search for marginal MAP. Around each maximised variable in turn, it frees as large a
/// region as can be solved exactly, while the rest, summed or not, keep their values. That is exact
/// only where the region takes in whole sums, so its results need scoring.
class QuerySearch {
 public:
  QuerySearch(const MixedProblem& mixed, std::uint64_t seed, const QueryTuning& tuning);

  /// Visits each maximised variable once, or on a very large model a sample of them, for about
  /// this much work in all. Returns whether any changed. `assignment` is possible, and over all
  /// variables. Throws Interrupted.
  bool sweep(Assignment& assignment, double work, double room, const Stop& stop);

 private:
  std::vector<bool> grow_region(int centre);
  std::optional<Solution> solve_region(const std::vector<bool>& region, const Assignment& rest,
                                       double entries, double room, const Stop& stop);

  const MixedProblem& mixed_;
  const QueryTuning tuning_;
  const Holders holders_;
  std::vector<int> centres_;
  Random random_;
  /// The variables in a region, which follows what can be afforded.
  double size_ = 16;
};

}  // namespace costshift
