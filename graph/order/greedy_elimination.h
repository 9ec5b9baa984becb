#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "graph/order/vertex_queue.h"
#include "graph/random.h"

namespace costshift {

/// One member of the min-fill family. No member is best on every graph, so trials draw their own.
struct FillRule {
  /// Weigh a fill edge by the domains at its ends.
  bool weighted = true;
  /// Divide the fill by the degree, which favours growing one front over opening many.
  bool per_neighbour = false;
  /// Each vertex's cost is raised by a random share, up to this.
  float noise = 0;

  static FillRule draw(Random& random) {
    return {.weighted = random.below(4) != 0,
            .per_neighbour = random.below(2) != 0,
            .noise = static_cast<float>(std::exp2(1 - 6 * random.fraction()))};
  }
};

/// Eliminates vertices by least fill. The fill of every vertex is updated as each edge is added,
/// never recounted (Kask, Gelfand, Otten and Dechter, 2011).
template <class Adjacency>
class GreedyElimination {
 public:
  /// Only the first `free_count` vertices are ever eliminated. `interrupted` is polled while the
  /// fill is first counted; once it says yes, nothing is left to eliminate.
  template <class Interrupted>
  GreedyElimination(Adjacency adjacency, std::span<const double> bits, int free_count,
                    const FillRule& rule, Random& random, Interrupted interrupted)
      : adjacency_(std::move(adjacency)),
        vertices_(bits.size()),
        queue_(free_count),
        free_count_(free_count),
        per_neighbour_(rule.per_neighbour) {
    for (std::size_t i = 0; i < bits.size(); ++i) {
      vertices_[i].weight = rule.weighted ? static_cast<int>(kWeightPerBit * bits[i]) : 1;
      vertices_[i].handicap = 1 + rule.noise * static_cast<float>(random.fraction());
    }
    for (int vertex = 0; vertex < bits.size(); ++vertex) {
      if (interrupted()) return;
      count_fill(vertex);
    }
    for (int vertex = 0; vertex < free_count; ++vertex) requeue(vertex);
  }

  bool done() const { return queue_.empty(); }
  const Adjacency& adjacency() const { return adjacency_; }
  /// The neighbours that the last chosen vertex had.
  const std::vector<int>& context() const { return context_; }
  /// Counts the inner steps so far.
  std::int64_t work() const { return work_; }

  /// The next vertex to eliminate.
  int choose() {
    const int vertex = queue_.top();
    context_.clear();
    adjacency_.for_each_neighbour(vertex, [&](int neighbour) { context_.push_back(neighbour); });
    return vertex;
  }

  void eliminate_chosen() {
    const int vertex = queue_.top();
    const Vertex& gone = vertices_[vertex];
    for (std::size_t i = 0; gone.fill > 0; ++i) {
      adjacency_.focus(context_[i]);
      for (std::size_t j = i + 1; j < context_.size(); ++j) {
        if (!adjacency_.touches(context_[j])) add_edge(context_[i], context_[j]);
      }
    }
    for (const int neighbour : context_) {
      Vertex& kept = vertices_[neighbour];
      kept.around -= gone.weight;
      kept.fill -= gone.weight * (kept.around - (gone.around - kept.weight));
      adjacency_.forget(neighbour, vertex);
      note_change(neighbour);
    }
    adjacency_.release(vertex);
    for (const int changed : changed_) {
      vertices_[changed].changed = false;
      if (changed < free_count_ && changed != vertex) requeue(changed);
    }
    work_ += kRequeueWork * changed_.size();
    changed_.clear();
    queue_.remove(vertex);
  }

 private:
  static constexpr double kWeightPerBit = 8;
  static constexpr int kRequeueWork = 4;

  struct Vertex {
    std::int64_t fill = 0;    // over pairs of neighbours not yet joined, the product of weights
    std::int64_t around = 0;  // the summed weight of the neighbours
    float handicap = 1;
    std::int16_t weight = 1;
    bool changed = false;
  };

  /// Adds the pairs of neighbours, and takes each edge to a later vertex off those that see it.
  void count_fill(int vertex) {
    Vertex& own = vertices_[vertex];
    adjacency_.focus(vertex);
    adjacency_.for_each_neighbour(vertex, [&](int neighbour) {
      const int weight = vertices_[neighbour].weight;
      own.fill += own.around * weight;
      own.around += weight;
      if (neighbour < vertex) return;
      const int product = own.weight * weight;
      int steps = 1;
      adjacency_.for_each_shared_neighbour(neighbour, [&](int shared) {
        vertices_[shared].fill -= product;
        ++steps;
      });
      work_ += steps;
    });
  }

  void add_edge(int focused, int other) {
    Vertex& a = vertices_[focused];
    Vertex& b = vertices_[other];
    const int product = a.weight * b.weight;
    std::int64_t shared_weight = 0;
    int steps = 1;
    adjacency_.for_each_shared_neighbour(other, [&](int shared) {
      vertices_[shared].fill -= product;
      shared_weight += vertices_[shared].weight;
      note_change(shared);
      ++steps;
    });
    work_ += steps;
    a.fill += b.weight * (a.around - shared_weight);
    b.fill += a.weight * (b.around - shared_weight);
    a.around += b.weight;
    b.around += a.weight;
    adjacency_.connect(other);
  }

  void note_change(int vertex) {
    if (!std::exchange(vertices_[vertex].changed, true)) changed_.push_back(vertex);
  }

  void requeue(int vertex) {
    const Vertex& own = vertices_[vertex];
    const float cost = static_cast<float>(own.fill) * own.handicap;
    queue_.set(vertex, per_neighbour_ ? cost / static_cast<float>(own.around + 1) : cost);
  }

  Adjacency adjacency_;
  std::vector<Vertex> vertices_;
  VertexQueue queue_;
  int free_count_;
  bool per_neighbour_;
  std::vector<int> context_;
  std::vector<int> changed_;
  std::int64_t work_ = 0;
};

}  // namespace costshift
