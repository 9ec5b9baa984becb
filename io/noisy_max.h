#pragma once

#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// Each parent, and a leak, draws a state of the child independently. The lowest index wins.
struct NoisyMax {
  int child = 0;
  std::vector<int> parents;
  /// For each parent, its values in the order of their rows in `parameters`.
  std::vector<std::vector<int>> strengths = {};
  /// Rows of scores over the child's states: those of each parent in turn, then the leak's.
  std::vector<double> parameters = {};
};

/// Adds the conditional table of the gate, exactly.
///
/// The usual chain of auxiliary draws will not do: they must be summed out, and MPE would maximise
/// over them. In a wide gate, parents that have the same parameters are counted instead, by hidden
/// variables. Parents that all differ do need the full table.
void add_noisy_max(ModelBuilder& builder, const char* place, const NoisyMax& gate);

}  // namespace costshift
