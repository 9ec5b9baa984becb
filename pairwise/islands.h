#pragma once

// A gap that is summed over a whole image prunes nothing, so it is closed where it arises (CombiLP:
// Savchynskyy and others, NeurIPS 2013; Haller and others, AAAI 2018). An island is a connected set
// of variables that holds some of the slack. The least shifted cost of its own tables adds to the
// bound. If the values that reach it also suit the variables around it, its part of the gap is
// closed. Otherwise it grows where they do not.

#include <functional>
#include <vector>

#include "costshift/result.h"
#include "pairwise/slack.h"
#include "pairwise/tuning.h"

namespace costshift {

class Islands {
 public:
  /// Solves a model of costs, as far as these nodes go. Unless it is alone, other threads call it
  /// too.
  using Solver = std::function<Result(const Model&, double nodes, bool is_alone)>;
  struct End {
    /// What can be added to the bound of the shifts.
    Total gain = 0;
    /// The variables of the largest island.
    std::size_t largest = 0;
    /// Whether more work would change nothing.
    bool is_complete = true;
  };

  /// All arguments must outlive this, and the shifts must stay as they are.
  Islands(const Energy& energy, const Incidence& incidence, const Trws& trws,
          const PairwiseTuning& tuning, const Solver& solver)
      : energy_(energy),
        graph_(energy.graph()),
        incidence_(incidence),
        trws_(trws),
        tuning_(tuning),
        solver_(solver) {}

  /// Starts from the variables that are marked, and may improve `current`. An island whose tables
  /// would exceed its share of the work, or `most_entries`, keeps only its most promising values.
  End close(std::vector<char> is_marked, Assignment& current, double work,
            double most_entries) const;

 private:
  struct Outcome {
    double bound = 0;
    double work = 0;
    bool needs_nodes = false;
    bool needs_values = false;
    /// The neighbours that its best values did not suit.
    std::vector<int> in_conflict{};
  };
  class Island;

  const Energy& energy_;
  const PairGraph& graph_;
  const Incidence& incidence_;
  const Trws& trws_;
  const PairwiseTuning& tuning_;
  const Solver& solver_;
};

}  // namespace costshift
