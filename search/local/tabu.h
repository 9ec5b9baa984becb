#pragma once

#include <cstdint>
#include <vector>

#include "graph/random.h"
#include "search/local/gains.h"

namespace costshift {

/// Tabu search (Glover, 1989): always the best single move, even if it loses, except that a
/// variable may not soon return to a value it has left, unless that beats everything seen.
class Tabu {
 public:
  /// A value stays tabu for up to `tenure` moves.
  void start(const Gains& gains, const Assignment& values, int tenure);
  /// Makes one move, and returns the work done.
  std::int64_t step(Gains& gains, Assignment& values, Random& random);
  const Assignment& best() const { return best_; }

 private:
  std::vector<std::int64_t> free_from_;  // by value
  std::int64_t moves_ = 0;
  int tenure_ = 0;
  double below_best_ = 0;
  Assignment best_;
};

}  // namespace costshift
