#pragma once

#include "costshift/model.h"
#include "pairwise/tuning.h"

namespace costshift {

/// Which of the methods of this folder suit a model.
struct PairStructure {
  /// It has too few edges to rule that out. See `Forest::of`.
  bool may_be_forest = false;
  /// It is an `Energy`, and its edges are mostly such that a cut or TRW-S does well.
  bool is_energy = false;
  /// No variable has more than two values.
  bool is_binary = false;

  PairStructure(const Model& model, const PairwiseTuning& tuning);
  bool suits_any() const { return may_be_forest || is_energy; }
};

}  // namespace costshift
