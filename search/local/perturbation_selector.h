#pragma once

#include <optional>
#include <vector>

#include "graph/random.h"
#include "search/local/walker.h"

namespace costshift {

/// Draws perturbations: half of them blindly, and half as variations on those that paid lately.
class PerturbationSelector {
 public:
  explicit PerturbationSelector(const Landscape& landscape);

  /// A perturbation that only descends.
  Perturbation descent(Random& random) const;
  /// A perturbation for leaving the local optimum `start`, after so many `walks`.
  Perturbation escape(const Assignment& start, std::int64_t walks, Random& random) const;
  /// One long annealing, of about this much work. None if that is too little, or the problem has
  /// hard constraints or larger domains, where single moves freeze early.
  std::optional<Perturbation> slow_cooling(const Assignment& start, double work,
                                           Random& random) const;
  void reward(const Perturbation& perturbation);

 private:
  RegionShape draw_shape(Random& random) const;
  void specialise(Perturbation& perturbation, const Assignment& start, std::int64_t walks,
                  Random& random) const;
  double draw_gap(const Assignment& start, Random& random) const;
  double draw_loss(const Assignment& start, Random& random) const;

  const Landscape& landscape_;
  const LocalTuning& tuning_;
  double value_count_ = 0;
  bool suits_slow_cooling_ = false;
  std::vector<Perturbation> paid_;  // the latest last
};

}  // namespace costshift
