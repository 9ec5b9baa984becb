#pragma once

#include <optional>
#include <queue>
#include <vector>

#include "search/and_or/aobb.h"

namespace costshift {

/// Lists assignments from an optimum downwards, each once (Lawler, 1972).
///
/// What remains after a solution is partitioned by the first variable, in preorder, that differs
/// from it. The best of such a part differs only in that variable's subtree, so it is one
/// subproblem of the search. Parts wait under a lower bound, and are solved only when they lead.
class MBest {
 public:
  MBest(Aobb& search, const Assignment& optimum, const Stop& stop);

  /// The next best assignment. None if no possible one is left, or after about `node_budget` nodes.
  /// Throws Interrupted.
  std::optional<Assignment> next(double node_budget);
  bool is_exhausted() const { return parts_.empty(); }
  std::size_t bytes() const;

 private:
  struct Part {
    /// A lower bound until `exact`.
    double error;
    /// All but the error below the variable.
    double fixed_error;
    int solution, variable, value;
    bool exact;

    /// Among equals, what is already solved goes first.
    bool operator<(const Part& other) const {
      return error != other.error ? error > other.error : exact < other.exact;
    }
  };

  void add_solution(const Assignment& solution, int first_free);
  Outcome solve(const Part& part, double budget, double node_budget, bool complete);

  Aobb& search_;
  const Stop& stop_;
  double least_error_ = 0;
  std::vector<Assignment> solutions_;
  std::priority_queue<Part> parts_;
};

}  // namespace costshift
