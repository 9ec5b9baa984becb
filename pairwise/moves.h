#pragma once

// A move offers some variables one other value each, and one cut chooses which of them take it. A
// fusion offers the values of another assignment (Lempitsky and others, PAMI 2010), and an
// expansion the same value to all (Boykov, Veksler and Zabih, PAMI 2001). No move raises the
// energy.

#include <functional>
#include <vector>

#include "pairwise/energy.h"
#include "pairwise/roof_duality.h"

namespace costshift {

/// The results do not depend on the number of threads. Both methods throw Interrupted.
class Moves {
 public:
  /// Values that are worth offering to a variable.
  struct Candidate {
    int value, variable;
  };
  using Candidates = std::function<void(std::span<const int> variables, std::vector<Candidate>&)>;

  Moves(const Energy& energy, const Incidence& incidence, const Stop& stop)
      : energy_(energy),
        incidence_(incidence),
        stop_(stop),
        nodes_(energy.variable_count(), kFixed) {}

  void fuse(Assignment& current, const Assignment& proposal);
  /// Expands each value once within each of the regions, no two of which may be neighbours.
  void expand(Assignment& current, const std::vector<std::vector<int>>& regions,
              const Candidates& candidates_of);

 private:
  static constexpr int kFixed = -1;

  void move(std::span<const Candidate> offers, Assignment& current, RoofDuality& cut);
  void for_regions(const std::vector<std::vector<int>>& regions,
                   const std::function<void(std::span<const int>, RoofDuality&)>& body) const;

  const Energy& energy_;
  const Incidence& incidence_;
  const Stop& stop_;
  /// Each variable's node in the cut that is under way.
  std::vector<int> nodes_;
};

}  // namespace costshift
