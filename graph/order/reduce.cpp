// A vertex whose neighbours form a clique costs nothing to eliminate. If all but one of them do,
// eliminating it contracts an edge, which cannot widen the rest. Degrees are admitted one at a
// time, so such a bucket is never wider than the graph needs anyway.
#include <algorithm>
#include <utility>

#include "graph/order/adjacency.h"
#include "graph/order/heuristics.h"

namespace costshift {
namespace {

constexpr int kMaxContractedDegree = 3;
constexpr int kMaxCliqueDegree = 12;

class Reducer {
 public:
  explicit Reducer(const PrimalGraph& graph)
      : graph_(graph), adjacency_(graph), states_(graph.size(), State::kIdle) {}

  /// First in, first out: a tree is peeled from all of its leaves at once, which keeps it shallow.
  void run(int contracted_degree, const Stop& stop) {
    for (int vertex = 0; vertex < graph_.size(); ++vertex) enqueue(vertex);
    while (!queue_.empty()) {
      for (const int vertex : std::exchange(queue_, {})) {
        if (stop.requested()) return;
        states_[vertex] = State::kIdle;
        if (is_safe(vertex, contracted_degree)) eliminate(vertex);
      }
    }
  }

  PartialOrder result() { return partial_order(graph_, adjacency_, std::move(eliminated_)); }

 private:
  enum class State : char { kIdle, kQueued, kEliminated };

  void enqueue(int vertex) {
    if (states_[vertex] != State::kIdle || adjacency_.degree(vertex) > kMaxCliqueDegree) return;
    states_[vertex] = State::kQueued;
    queue_.push_back(vertex);
  }

  /// Leaves the neighbours in `context_` and, if the answer is yes, the fill in `missing_`.
  bool is_safe(int vertex, int contracted_degree) {
    context_.clear();
    missing_.clear();
    adjacency_.for_each_neighbour(vertex, [&](int neighbour) { context_.push_back(neighbour); });
    for (std::size_t i = 0; i + 1 < context_.size(); ++i) {
      adjacency_.focus(context_[i]);
      for (std::size_t j = i + 1; j < context_.size(); ++j) {
        if (adjacency_.touches(context_[j])) continue;
        if (context_.size() > contracted_degree) return false;
        missing_.emplace_back(context_[i], context_[j]);
      }
    }
    const auto can_absorb = [&](int heir) {
      return graph_.bits[heir] <= graph_.bits[vertex] &&
             std::all_of(missing_.begin(), missing_.end(), [&](const auto& edge) {
               return edge.first == heir || edge.second == heir;
             });
    };
    return missing_.empty() || can_absorb(missing_[0].first) || can_absorb(missing_[0].second);
  }

  void eliminate(int vertex) {
    for (const auto& [a, b] : missing_) {
      adjacency_.focus(a);
      adjacency_.connect(b);
    }
    for (const int neighbour : context_) {
      adjacency_.forget(neighbour, vertex);
      enqueue(neighbour);
    }
    adjacency_.release(vertex);
    states_[vertex] = State::kEliminated;
    eliminated_.push_back(vertex);
  }

  const PrimalGraph& graph_;
  SparseAdjacency adjacency_;
  std::vector<State> states_;
  std::vector<int> queue_;
  std::vector<int> eliminated_;
  std::vector<int> context_;
  std::vector<std::pair<int, int>> missing_;
};

}  // namespace

PartialOrder reduce(const PrimalGraph& graph, const Stop& stop) {
  Reducer reducer(graph);
  for (int degree = 1; degree <= kMaxContractedDegree; ++degree) reducer.run(degree, stop);
  return reducer.result();
}

}  // namespace costshift
