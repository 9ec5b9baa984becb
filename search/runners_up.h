#pragma once

#include <optional>
#include <queue>
#include <vector>

#include "search/search.h"

namespace costshift {

/// Lists assignments from an optimum downwards, each once (Lawler, 1972).
///
/// What remains after a solution is partitioned by the first variable, in preorder, that differs
/// from it. The best of such a part differs only in that variable's subtree, so it is one
/// subproblem of the search. Parts wait under a lower bound, and are solved only when they lead.
class RunnersUp {
 public:
  RunnersUp(Search& search, const Assignment& optimum, const Stop& stop);

  /// The next best assignment. None if no possible one is left, or after about `node_budget` nodes.
  /// Throws Interrupted.
  std::optional<Assignment> next(double node_budget);
  bool is_exhausted() const { return parts_.empty(); }
  std::size_t bytes() const;

 private:
  struct Part {
    /// A lower bound until `exact`.
    double regret;
    /// All but the regret below the variable.
    double fixed_regret;
    int solution, variable, value;
    bool exact;

    /// Among equals, what is already solved goes first.
    bool operator<(const Part& other) const {
      return regret != other.regret ? regret > other.regret : exact < other.exact;
    }
  };

  void add_solution(const Assignment& solution, int first_free);
  Outcome solve(const Part& part, double budget, double node_budget, bool complete);

  Search& search_;
  const Stop& stop_;
  double least_regret_ = 0;
  std::vector<Assignment> solutions_;
  std::priority_queue<Part> parts_;
};

}  // namespace costshift
