#pragma once

#include <vector>

#include "pairwise/energy.h"

namespace costshift {

/// What one cut decides of an energy over Booleans: everything if it is submodular, and otherwise
/// the values that roof duality shows to be persistent.
struct BinaryCut {
  /// Throws MemoryLimitError. If it is stopped, the bound still holds, but no value is decided.
  BinaryCut(const Energy& energy, MemoryLedger& memory, const Stop& stop);

  /// A model of the undecided variables, given the others. Its scores are the energy's, in the
  /// units of the whole model.
  Model remainder(const Energy& energy) const;

  /// Some best assignment has these values, except for the undecided variables.
  Assignment values;
  std::vector<int> undecided;
  Total bound = 0;
};

}  // namespace costshift
