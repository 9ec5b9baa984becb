#pragma once

// Under the shifts of TRW-S, the energy of an assignment is a bound plus the slack of every table:
// how far its entry is above the table's least. Once the sweeps have converged, a good assignment
// has slack only in a few places, and only there can it or the bound improve.

#include <vector>

#include "pairwise/trws.h"

namespace costshift {

struct Slack {
  /// Of the assignment, under the shifts as they are.
  Slack(const Energy& energy, const Trws& trws, const Assignment& assignment, const Stop& stop);

  /// Marks the variables of every table with slack, but for tables with so little that it adds up
  /// to at most `negligible`.
  std::vector<char> mark(const PairGraph& graph, double negligible) const;

  Total bound = 0;
  std::vector<double> of_variable, of_edge;
  /// For each variable, the least slack of any other value.
  std::vector<double> margin;
};

/// Sets `costs` to a variable's shifted costs less their least, and returns that.
double shifted_costs(const Energy& energy, int variable, const Trws::Shifts& shifts,
                     std::vector<double>& costs);

}  // namespace costshift
