#pragma once

// A submodular function of Booleans is minimised by one cut. Any other is written twice, over the
// variables and over their complements, which makes it submodular (Hammer, Hansen and Simeone,
// 1984; Kolmogorov and Rother, PAMI 2007). Where the two copies agree, a value is persistent:
// giving those values to any assignment never raises its cost.

#include <array>
#include <optional>
#include <vector>

#include "pairwise/energy.h"
#include "pairwise/max_flow.h"

namespace costshift {

/// Costs are those of an `Energy`.
class RoofDuality {
 public:
  /// For the values 00, 01, 10 and 11.
  using Costs = std::array<double, 4>;

  void reset(int variables, std::size_t expected_pairs = 0);
  void add_unary(int variable, double if_false, double if_true) {
    constant_ += to_total(if_false);
    flow_.excess(variable) += if_true - if_false;
  }
  void add_pair(int first, int second, const Costs& costs) {
    if (costs[0] + costs[3] > costs[1] + costs[2])
      return frustrated_.push_back({first, second, costs});
    add_submodular(first, second, costs);
  }

  /// Once. Throws Interrupted.
  void solve(const Stop& stop);
  /// Every variable has one if the function is submodular. Of equally good values it is then true.
  std::optional<bool> value(int variable) const {
    if (flow_.is_with_source(variable)) return false;
    if (!is_doubled() || flow_.is_with_source(variables_ + variable)) return true;
    return std::nullopt;
  }
  /// No assignment costs less, even if `solve` was interrupted. No cost may be negative.
  Total bound();

 private:
  struct Pair {
    int first, second;
    Costs costs;
  };

  bool is_doubled() const { return flow_.node_count() > variables_; }
  void add_submodular(int first, int second, const Costs& costs) {
    // What the two arcs cannot hold, since no capacity is negative, goes to the variables.
    const double forward = costs[1] - costs[0];
    const double backward = costs[2] - costs[3];
    const double moved = std::min(forward, 0.0) - std::min(backward, 0.0);
    constant_ += to_total(costs[0]);
    flow_.excess(first) += costs[3] - costs[0] - moved;
    flow_.excess(second) += moved;
    if (forward + backward > 0) flow_.add_edge(first, second, forward - moved, backward + moved);
  }

  int variables_ = 0;
  /// The function is this, plus the excess of each true variable, plus the arcs from false to true.
  Total constant_ = 0;
  MaxFlow flow_;
  std::vector<Pair> frustrated_;
};

}  // namespace costshift
