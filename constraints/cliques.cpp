#include "constraints/cliques.h"

#include <algorithm>
#include <utility>

namespace costshift {
namespace {

/// The literals that cannot hold together. Two values of one variable do so without an edge.
class ConflictGraph {
 public:
  explicit ConflictGraph(const ConstraintProblem& problem)
      : problem_(problem), edges_(problem.literal_count()), marks_(problem.literal_count()) {
    for (const ConstraintProblem::Row& row : problem.rows) {
      if (!row.is_hard() || !problem.is_conflict(row)) continue;
      const auto pair = problem.terms_of(row);
      edges_[pair[0].literal].push_back({pair[1].literal});
      edges_[pair[1].literal].push_back({pair[0].literal});
    }
    for (std::vector<Edge>& edges : edges_) {
      std::ranges::sort(edges, {}, &Edge::other);
      edges.erase(std::ranges::unique(edges, {}, &Edge::other).begin(), edges.end());
    }
  }

  double work() const { return work_; }

  /// Calls `take` with cliques, until every edge is in one.
  template <class MayGrow, class Take>
  void cover(const MayGrow& may_grow, const Stop& stop, const Take& take) {
    for (int literal = 0; literal < edges_.size(); ++literal) {
      for (const Edge& edge : edges_[literal]) {
        if (edge.is_covered || edge.other < literal) continue;
        stop.throw_if_requested();
        take(may_grow() ? grow(literal, edge.other) : std::vector{literal, edge.other});
      }
    }
  }

 private:
  struct Edge {
    int other;
    bool is_covered = false;
  };
  struct Candidate {
    int literal;
    /// To the members so far.
    int uncovered_edges = 0;
  };
  enum class Mark : char { kNone, kCovered, kUncovered };

  /// Takes the candidate that covers most new edges, until none is left.
  std::vector<int> grow(int first, int second) {
    std::vector<Candidate> candidates;
    for (const Edge& edge : edges_[first])
      candidates.push_back({edge.other, edge.is_covered ? 0 : 1});
    const int variable = problem_.variable_of[first];
    for (const Edge& edge : edges_[second]) {
      if (problem_.variable_of[edge.other] == variable && edge.other != first)
        candidates.push_back({edge.other});
    }
    work_ += 4.0 * edges_[first].size();
    std::vector<int> clique{first};
    for (int next = second;;) {
      clique.push_back(next);
      keep_neighbours(next, candidates);
      if (candidates.empty()) break;
      next = std::ranges::max(candidates, {}, &Candidate::uncovered_edges).literal;
    }
    for (const int member : clique) marks_[member] = Mark::kCovered;
    for (const int member : clique) {
      work_ += 2.0 * edges_[member].size();
      for (Edge& edge : edges_[member]) edge.is_covered |= marks_[edge.other] != Mark::kNone;
    }
    for (const int member : clique) marks_[member] = Mark::kNone;
    return clique;
  }

  void keep_neighbours(int member, std::vector<Candidate>& candidates) {
    work_ += 4.0 * edges_[member].size();
    for (const Edge& edge : edges_[member])
      marks_[edge.other] = edge.is_covered ? Mark::kCovered : Mark::kUncovered;
    std::erase_if(candidates, [&](const Candidate& candidate) {
      return candidate.literal == member ||
             (marks_[candidate.literal] == Mark::kNone &&
              problem_.variable_of[candidate.literal] != problem_.variable_of[member]);
    });
    for (Candidate& candidate : candidates) {
      candidate.uncovered_edges += marks_[candidate.literal] == Mark::kUncovered ? 1 : 0;
    }
    for (const Edge& edge : edges_[member]) marks_[edge.other] = Mark::kNone;
  }

  const ConstraintProblem& problem_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<Mark> marks_;
  double work_ = 0;
};

}  // namespace

ConstraintProblem with_cliques(const ConstraintProblem& problem, double work, const Stop& stop) {
  ConstraintProblem result = problem;
  result.terms.clear();
  result.rows.clear();
  for (const ConstraintProblem::Row& row : problem.rows) {
    if (row.is_hard() && problem.is_conflict(row)) continue;
    std::ranges::copy(problem.terms_of(row), std::back_inserter(result.terms));
    result.end_row(row.at_least, row.at_most, row.penalty);
    result.rows.back().is_of_previous_table = row.is_of_previous_table;
  }
  // Overlapping cliques could otherwise take many times the memory of their edges.
  const std::size_t most_terms = 2 * problem.terms.size();
  ConflictGraph graph(problem);
  graph.cover([&] { return graph.work() < work && result.terms.size() < most_terms; }, stop,
              [&](const std::vector<int>& clique) {
                for (const int literal : clique) result.terms.push_back({literal, 1});
                result.end_row(-INFINITY, 1);
              });
  return result;
}

}  // namespace costshift
