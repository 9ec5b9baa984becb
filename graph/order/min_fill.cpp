#include <algorithm>
#include <cstdint>
#include <utility>

#include "graph/order/adjacency.h"
#include "graph/order/heuristics.h"

namespace costshift {
namespace {

/// A graph of up to this many vertices goes into a bit matrix.
constexpr int kDenseVertices = 1536;
/// Min-fill takes time cubic in the degree. Above this degree it has only `kWideWork` to spend.
constexpr int kWideDegree = 40;
constexpr std::int64_t kWideWork = 5'000'000;

// A trial's records of each vertex, and its copies of each edge at one end.
constexpr double kBytesPerVertex = 200;
constexpr double kBytesPerEnd = 24;
/// Enough for any bit matrix, so that small graphs are ordered alike under every limit.
constexpr double kLeastRoom = 1 << 20;

bool is_too_dense(const PrimalGraph& graph) {
  std::int64_t work = 0;
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.degree(vertex) <= kWideDegree) continue;
    for (const int neighbour : graph.neighbours(vertex)) {
      const int degree = std::min(graph.degree(vertex), graph.degree(neighbour));
      if (degree > kWideDegree && vertex < neighbour) work += degree;
    }
  }
  return work > 4 * kWideWork;
}

class MinFill {
 public:
  MinFill(const FillRule& rule, double bit_limit, TrialRoom& room, Random& random, const Stop& stop)
      : rule_(rule), bit_limit_(bit_limit), room_(room), random_(random), stop_(stop) {}

  std::optional<std::vector<int>> order(const PrimalGraph& graph) {
    if (graph.size() == 0) return std::vector<int>();
    if (stop_.requested() || wide_work_ > kWideWork || room_.is_outgrown || is_too_dense(graph)) {
      return min_degree_order(graph, stop_);
    }
    const std::optional<PartialOrder> start =
        graph.size() <= kDenseVertices ? eliminate<DenseAdjacency>(graph, 0)
                                       : eliminate<SparseAdjacency>(graph, kDenseVertices);
    if (!start) return std::nullopt;
    const std::optional<std::vector<int>> rest = order(start->rest);  // at most three deep
    if (!rest) return std::nullopt;
    return start->completed_by(*rest);
  }

 private:
  template <class Adjacency>
  std::optional<PartialOrder> eliminate(const PrimalGraph& graph, int vertices_to_leave) {
    GreedyElimination greedy(Adjacency(graph), graph.bits, graph.size(), rule_, random_,
                             [&] { return stop_.requested(); });
    std::vector<int> eliminated;
    while (graph.size() - eliminated.size() > vertices_to_leave && wide_work_ <= kWideWork &&
           !stop_.requested()) {
      if (outgrows(graph, greedy.adjacency().bytes(), room_.bytes)) {
        room_.is_outgrown = true;
        if (room_.gives_up) return std::nullopt;
        break;
      }
      const int vertex = greedy.choose();
      double bits = graph.bits[vertex];
      for (const int neighbour : greedy.context()) bits += graph.bits[neighbour];
      if (bits > bit_limit_) return std::nullopt;
      const std::int64_t work_before = greedy.work();
      greedy.eliminate_chosen();
      if (greedy.context().size() > kWideDegree) wide_work_ += greedy.work() - work_before;
      eliminated.push_back(vertex);
    }
    return partial_order(graph, greedy.adjacency(), std::move(eliminated));
  }

  FillRule rule_;
  double bit_limit_;
  TrialRoom& room_;
  Random& random_;
  const Stop& stop_;
  std::int64_t wide_work_ = 0;
};

}  // namespace

double trial_bytes(const PrimalGraph& graph) {
  return kBytesPerVertex * graph.size() + kBytesPerEnd * static_cast<double>(graph.ends.size());
}

bool outgrows(const PrimalGraph& graph, double adjacency_bytes, double room) {
  // The graph that is left is copied out of the adjacency while that still lives.
  const double bytes = kBytesPerVertex * graph.size() + 2 * adjacency_bytes;
  return bytes > std::max({room, trial_bytes(graph), kLeastRoom});
}

std::optional<std::vector<int>> min_fill_order(const PrimalGraph& graph, const FillRule& rule,
                                               double bit_limit, TrialRoom& room, Random& random,
                                               const Stop& stop) {
  return MinFill(rule, bit_limit, room, random, stop).order(graph);
}

}  // namespace costshift
