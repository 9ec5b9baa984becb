#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/random.h"
#include "search/local/landscape.h"

namespace costshift {

struct RegionShape {
  int max_variables = 0;
  /// The most entries in one bucket.
  int max_entries = 0;
  /// The most values tried for one variable.
  int max_values = 0;
  /// If set, a variable may only keep its value or take this assignment's.
  const Assignment* mate = nullptr;
};

/// A large neighbourhood: variables that may change together, each with its candidate values, in an
/// order along which exact elimination is cheap while all other variables stay as they are.
class Region {
 public:
  static constexpr int kOutside = -1;

  explicit Region(const Landscape& landscape);

  /// Draws a new region around `values`. Returns the work done.
  std::int64_t draw(const RegionShape& shape, const Assignment& values, Random& random);

  /// The variables considered, including those that were then held fixed.
  int reach() const { return static_cast<int>(ball_.size()); }
  int size() const { return static_cast<int>(order_.size()); }
  int variable(int rank) const { return ball_[order_[rank]]; }
  /// The place of a variable in the order, or `kOutside`.
  int rank(int variable) const { return places_[variable]; }
  std::span<const int> candidates(int rank) const { return ball_candidates(order_[rank]); }

 private:
  std::span<const int> ball_candidates(int place) const {
    return {candidates_.data() + starts_[place], candidates_.data() + starts_[place + 1]};
  }
  int choose_centre(Random& random) const;
  void grow_ball(const RegionShape& shape, const Assignment& values, Random& random);
  void add_candidates(int variable, const RegionShape& shape, const Assignment& values,
                      Random& random);
  void thin_ball(int max_entries, Random& random);

  const Landscape& landscape_;
  std::vector<int> ball_;
  std::vector<int> order_;   // of places in the ball
  std::vector<int> places_;  // by variable: its place in the ball while drawing, then its rank
  std::vector<int> starts_;  // by place, in `candidates_`
  std::vector<int> candidates_;
  std::vector<std::pair<int, int>> edges_;  // between places
  std::vector<std::uint32_t> last_draws_;   // by variable: when it was last in a ball
  std::uint32_t draws_ = 0;
  std::vector<double> scores_;
  std::int64_t work_ = 0;
};

}  // namespace costshift
