#pragma once

#include <cstdint>

#include "graph/random.h"
#include "platform/stop.h"
#include "search/local/gains.h"
#include "search/local/region_solver.h"

namespace costshift {

/// How one walk leaves a local optimum and finds another.
struct Perturbation {
  enum class Kind : char { kNone, kAnneal, kNoisyRegions, kSwap, kNeighbourhoods };

  Kind kind = Kind::kNone;
  /// At the start of the perturbation; it falls to zero.
  double temperature = 0;
  /// What an impossible entry costs during the perturbation, in starting temperatures. Constraints
  /// that give a little let the walk cross between feasible islands.
  double penalty = 1;
  /// The length of the perturbation, in passes of regions over the problem.
  double passes = 1;
  /// The variables of a neighbourhood.
  int size = 1;
  RegionShape shape;
};

/// One thread's walk: perturb an assignment, descend by exact regions, cross the result with a
/// mate, and descend again. It can be paused between any two steps.
class Walker {
 public:
  Walker(const Landscape& landscape, Random random);

  void begin(const Perturbation& perturbation, const Assignment& start, const Assignment& mate);
  /// Walks until about `work` is done, the walk is finished or a stop. Returns the work done.
  std::int64_t advance(std::int64_t work, const Stop& stop);

  bool finished() const { return phase_ == Phase::kFinished; }
  bool is_perturbing() const { return phase_ == Phase::kPerturb; }
  const Perturbation& perturbation() const { return perturbation_; }
  const Assignment& values() const { return values_; }

 private:
  enum class Phase : char { kPerturb, kDescend, kCross, kDescendAgain, kFinished };

  void enter(Phase phase);
  void perturb(const Stop& stop);
  void anneal();
  void solve_region(const Assignment* mate, double noise);
  void descend(Phase next);
  double temperature() const;
  double penalty() const;

  const Landscape& landscape_;
  Random random_;
  Gains gains_;
  Region region_;
  RegionSolver solver_;

  Perturbation perturbation_;
  Assignment values_;
  Assignment mate_;
  Phase phase_ = Phase::kFinished;
  double passes_ = 0;  // in this phase, or since a descent last measured its progress
  int next_to_anneal_ = 0;
  Quality reached_;
  int descent_passes_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace costshift
