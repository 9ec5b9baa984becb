#pragma once

#include <optional>
#include <vector>

#include "graph/problem.h"
#include "presolve/postsolve.h"

namespace costshift {

/// What cost shifting has added to the tables of a problem. It sums to zero for every assignment,
/// so it may be added to any other problem, whatever that one's scores are. It tightens that one's
/// bound too if the two differ little.
class Shifts {
 public:
  /// `shifted` is a form of `base.problem`, perhaps with more tables. Gives none if it has lost a
  /// value, or if it has an impossible entry, which no shift can undo. A problem that lacks one of
  /// the variables gets the shifts for its value in `usual`.
  static std::optional<Shifts> between(const Reduced& base, Problem shifted, Assignment usual);

  /// `to_model` leads from the problem to the model of the first one. Returns false, and changes
  /// nothing, if the sums would not be exact.
  bool try_to_add_to(Problem& problem, const Postsolve& to_model) const;

 private:
  /// Its score is zero.
  Problem zero_;
  /// For each of its variables, the model's.
  std::vector<int> sources_;
  Assignment usual_;
};

}  // namespace costshift
