#pragma once

// Annealed importance sampling (Neal, 2001). A chain starts from the uniform distribution, and
// takes Gibbs sweeps while the scores are scaled up to their own. Its weight has the sum as its
// mean. It needs no order, and finds the modes of a frustrated model that mini-buckets miss.

#include <cstdint>
#include <vector>

#include "costshift/result.h"
#include "engine/sums/tally.h"
#include "graph/problem.h"
#include "platform/stop.h"
#include "tables/gibbs.h"

namespace costshift {

class Annealing {
 public:
  /// The problem must outlive it, and suit it. Throws Interrupted.
  Annealing(const Problem& problem, bool counts_values, std::uint64_t seed, const Stop& stop);

  /// Whether its tables are small enough for the kernel.
  static bool suits(const Problem& problem);
  /// Roughly the memory that it needs, with this many groups of chains under way.
  static double bytes(const Problem& problem, bool counts_values, int groups);
  /// Roughly the nanoseconds of one sweep of a group.
  double sweep_work() const { return sweep_work_; }

  /// Runs groups of chains at once, in the caller's arena, for about so many sweeps each. Adds a
  /// sample for each chain, and returns the variance of their weights' natural logarithms.
  /// Throws Interrupted, and then adds none.
  double draw(int groups, double sweeps, Tally& tally, const Stop& stop);

  /// The end of a chain that scored highest. It is empty while none was possible.
  const Solution& best() const { return best_; }

 private:
  /// A part of the way, over which the factor on the scores rises evenly.
  struct Stage {
    double end;
    /// The variance that it adds to the log weights, times its sweeps.
    double friction;
  };
  struct Group;

  void plan_sweeps(const Stop& stop);
  float reluctance_at(double beta) const;
  double finite_score(const Assignment& assignment) const;
  void anneal(Group& group, const std::vector<std::int64_t>& sweeps, const Stop& stop) const;
  void count_values(Group& group, double sweeps, const Stop& stop) const;

  const Problem& problem_;
  const bool counts_values_;
  const std::uint64_t seed_;
  kernels::GibbsPlan plan_;
  std::vector<Stage> stages_;
  /// Of the tables, from their highest finite scores to their lowest, in bits.
  double mean_depth_ = 0;
  double sweep_work_ = 0;
  std::uint64_t groups_ = 0;
  Solution best_;
};

}  // namespace costshift
