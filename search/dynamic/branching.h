#pragma once

#include <vector>

#include "search/dynamic/soft_arcs.h"

namespace costshift {

/// Chooses decisions: the variable of the last conflict, or else the one with the most weight per
/// value, where each conflict adds weight (Boussemart, Hemery, Lecoutre and Sais, ECAI 2004). It
/// tries the best value first, or of a large domain the half that holds it.
class Branching {
 public:
  /// A domain of more than `largest_unsplit` values is halved.
  Branching(int variable_count, int largest_unsplit)
      : largest_unsplit_(largest_unsplit), conflicts_(variable_count, 0) {}

  /// There must be a free variable. One that is `suggested` goes first, if it is not -1.
  Decision choose(const SoftArcs& arcs, int suggested);
  void note_conflict(const SoftArcs& arcs, int decided_variable);

 private:
  int largest_unsplit_;
  std::vector<double> conflicts_;
  double total_ = 0;
  int last_conflict_ = -1;
};

}  // namespace costshift
