#pragma once

#include "graph/table_store.h"

namespace costshift {

/// Speeds up sweeps that keep shifting costs the same way, as they do along long cycles: after each
/// step it repeats the last move of every entry, and starts afresh when a step turns against that
/// move (O'Donoghue and Candès, "Adaptive restart for accelerated gradient schemes", 2015).
///
/// Both states give each possible assignment the same score, so twice the one less the other does
/// too, and stays on the grid.
class Momentum {
 public:
  /// Takes twice the memory of the tables.
  explicit Momentum(TableStore& tables);

  /// Call between sweeps.
  void extrapolate();

 private:
  TableStore& tables_;
  /// The entries after the last step, and as the extrapolation then left them.
  Buffer stepped_, extrapolated_;
};

}  // namespace costshift
