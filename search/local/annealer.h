#pragma once

#include <cstdint>
#include <vector>

#include "graph/random.h"
#include "search/local/landscape.h"

namespace costshift {

/// Single-variable moves at a temperature: what dense models need, where no large region is narrow.
/// The score of every value is kept up to date, so a move that is refused costs next to nothing.
class Annealer {
 public:
  explicit Annealer(const Landscape& landscape) : landscape_(landscape) {}

  /// Call whenever anything else has changed `values`. Returns the work done.
  std::int64_t start(const Assignment& values, double penalty);
  /// Lets `variable` move. Returns the work done.
  std::int64_t visit(int variable, double temperature, Assignment& values, Random& random);

 private:
  std::int64_t move(int variable, int value, Assignment& values);

  const Landscape& landscape_;
  double penalty_ = 0;
  std::vector<std::size_t> starts_;   // of each variable in `scores_`
  std::vector<double> scores_;        // of each value, given the other variables
  std::vector<std::size_t> offsets_;  // of each table's present entry
};

}  // namespace costshift
