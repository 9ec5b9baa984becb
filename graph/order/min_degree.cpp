// The fill is never written out: an eliminated vertex becomes a clique, stored as the list of its
// members, and swallows the cliques that it was in. A degree is bounded by adding up what each of a
// vertex's cliques has outside the newest one (after Amestoy, Davis and Duff).
#include <algorithm>
#include <cstdint>
#include <utility>

#include "graph/order/heuristics.h"
#include "graph/order/vertex_queue.h"

namespace costshift {
namespace {

/// Beyond this much work the graph is far too wide to matter, and the last degrees decide the rest.
constexpr std::int64_t kBaseWork = 40'000'000;
constexpr std::int64_t kWorkPerEdge = 50;

class MinDegree {
 public:
  explicit MinDegree(const PrimalGraph& graph) : vertices_(graph.size()), queue_(graph.size()) {
    for (int vertex = 0; vertex < graph.size(); ++vertex) {
      const std::span<const int> neighbours = graph.neighbours(vertex);
      vertices_[vertex].neighbours.assign(neighbours.begin(), neighbours.end());
      queue_.set(vertex, static_cast<float>(neighbours.size()));
    }
  }

  std::vector<int> order(std::int64_t work_limit, const Stop& stop) {
    while (!queue_.empty()) {
      const int pivot = queue_.top();
      retire(pivot);
      if (work_ < work_limit && !stop.requested()) eliminate(pivot);
    }
    return std::move(order_);
  }

 private:
  struct Vertex {
    std::vector<int> neighbours;  // once eliminated: the members of its clique
    std::vector<int> cliques;
    int seen_by = -1;  // the last pivot to reach it
    int outside = 0;   // as a clique: its members outside the clique of `seen_by`
    bool eliminated = false;
  };

  void retire(int vertex) {
    queue_.remove(vertex);
    order_.push_back(vertex);
    vertices_[vertex].eliminated = true;
  }

  void eliminate(int pivot) {
    std::vector<int> members = gather_members(pivot);
    for (const int member : members) {
      for (const int index : vertices_[member].cliques) {
        Vertex& clique = vertices_[index];
        if (std::exchange(clique.seen_by, pivot) != pivot)
          clique.outside = clique.neighbours.size();
        --clique.outside;
      }
    }
    for (const int member : members) {
      const std::int64_t outside = prune(vertices_[member], pivot);
      if (outside == 0) {
        retire(member);
      } else {
        vertices_[member].cliques.push_back(pivot);
        queue_.set(member, static_cast<float>(outside + members.size() - 1));
      }
    }
    std::erase_if(members, [&](int member) { return vertices_[member].eliminated; });
    vertices_[pivot].neighbours = std::move(members);
  }

  std::vector<int> gather_members(int pivot) {
    std::vector<int> members;
    const auto swallow = [&](int owner) {
      for (const int vertex : std::exchange(vertices_[owner].neighbours, {})) {
        if (vertices_[vertex].eliminated) continue;
        if (std::exchange(vertices_[vertex].seen_by, pivot) != pivot) members.push_back(vertex);
      }
    };
    swallow(pivot);
    for (const int clique : std::exchange(vertices_[pivot].cliques, {})) swallow(clique);
    return members;
  }

  /// Drops what the pivot's clique covers, and bounds the neighbours outside that clique.
  std::int64_t prune(Vertex& member, int pivot) {
    work_ += 1 + member.neighbours.size() + 2 * member.cliques.size();
    std::erase_if(member.neighbours, [&](int vertex) {
      return vertices_[vertex].eliminated || vertices_[vertex].seen_by == pivot;
    });
    std::erase_if(member.cliques, [&](int clique) {
      if (vertices_[clique].outside > 0) return false;
      vertices_[clique].neighbours = std::vector<int>();
      return true;
    });
    auto outside = static_cast<std::int64_t>(member.neighbours.size());
    for (const int clique : member.cliques) outside += vertices_[clique].outside;
    return outside;
  }

  std::vector<Vertex> vertices_;
  VertexQueue queue_;
  std::vector<int> order_;
  std::int64_t work_ = 0;
};

}  // namespace

std::vector<int> min_degree_order(const PrimalGraph& graph, const Stop& stop) {
  if (stop.requested()) return graph.vertices();
  return MinDegree(graph).order(kBaseWork + kWorkPerEdge * graph.ends.size() / 2, stop);
}

}  // namespace costshift
