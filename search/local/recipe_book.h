#pragma once

#include <optional>
#include <vector>

#include "graph/random.h"
#include "search/local/walker.h"

namespace costshift {

/// Draws recipes: half of them blindly, and half as variations on those that paid lately.
class RecipeBook {
 public:
  explicit RecipeBook(const Landscape& landscape);

  /// A recipe that only descends.
  Recipe descent(Random& random) const;
  /// A recipe for leaving the local optimum `start`, after so many `walks`.
  Recipe escape(const Assignment& start, std::int64_t walks, Random& random) const;
  /// One long annealing, of about this much work. None if that is too little, or the problem has
  /// hard constraints or larger domains, where single moves freeze early.
  std::optional<Recipe> slow_cooling(const Assignment& start, double work, Random& random) const;
  void reward(const Recipe& recipe);

 private:
  RegionShape draw_shape(Random& random) const;
  void specialise(Recipe& recipe, const Assignment& start, std::int64_t walks,
                  Random& random) const;
  double draw_gap(const Assignment& start, Random& random) const;
  double draw_loss(const Assignment& start, Random& random) const;

  const Landscape& landscape_;
  double value_count_ = 0;
  bool suits_slow_cooling_ = false;
  std::vector<Recipe> paid_;  // the latest last
};

}  // namespace costshift
