#pragma once

// Simulated annealing for marginal MAP. Each maximised variable has a value, and the summed ones
// have the beliefs of loopy propagation given those values. So a move is judged by what it does to
// the sum, which a search on single assignments cannot see. Its results need scoring.

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "engine/sums/mixed_problem.h"
#include "graph/random.h"

namespace costshift {

class QueryAnnealing {
 public:
  QueryAnnealing(const MixedProblem& mixed, std::uint64_t seed);

  static double bytes(const Problem& problem);

  /// Cools from the temperature, at which 1 samples the query's own distribution. `start` is over
  /// all variables, or empty. Summed variables get their likeliest values. Throws Interrupted.
  Assignment anneal(const Assignment& start, double temperature, double work, const Stop& stop);

 private:
  /// A variable's place in a table.
  struct Axis {
    int variable, stride;
    /// Where the table's message to it starts.
    std::size_t message;
  };
  struct Factor {
    std::size_t first_entry, first_axis, end_of_axes;
  };
  struct Edge {
    int factor;
    std::size_t axis;
  };

  std::span<double> belief(int variable) {
    return std::span(beliefs_).subspan(starts_[variable], mixed_.problem.domains[variable]);
  }
  double sum_from(std::size_t axis, const Edge& edge, std::size_t entry) const;
  void compute_row(const Edge& edge);
  bool send(const Edge& edge);
  void propagate_from(int variable);
  void update_belief(int variable);
  void draw_value(int variable, double temperature);
  void sweep(std::optional<double> temperature, const Stop& stop);

  const MixedProblem& mixed_;
  Random random_;
  std::vector<Factor> factors_;
  std::vector<Axis> axes_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<std::size_t> starts_;
  /// These are weights, not scores, and none is zero.
  std::vector<double> entries_, messages_, beliefs_, row_;
  Assignment values_;
  std::vector<char> has_value_;
  /// Variables whose beliefs have changed, each with the table that changed it.
  std::vector<std::pair<int, int>> agenda_;
  bool is_forwards_ = false;
  double work_ = 0;
};

}  // namespace costshift
