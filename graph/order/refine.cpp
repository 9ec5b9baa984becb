// Nearly all of an order's cost is in a few buckets, and a fresh trial throws away everything else
// that was good. So take a connected piece of the elimination tree around a large bucket and order
// only its vertices again. The subtrees below it and the rest above it are seen as cliques on their
// separators, and keep their cost whatever happens inside the piece.
#include "graph/order/refine.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "graph/order/adjacency.h"
#include "graph/order/greedy_elimination.h"

namespace costshift {
namespace {

constexpr int kNone = -1;
constexpr double kMinPiece = 12;
constexpr double kMaxPiece = 160;
/// Lets an order of equal cost through, whatever the rounding.
constexpr double kTolerance = 1e-12;

class Refiner {
 public:
  Refiner(const PrimalGraph& graph, const std::vector<int>& order, Random& random)
      : graph_(graph), random_(random), buckets_(graph.size()), numbers_(graph.size(), kNone) {
    std::vector<int> ranks(graph.size());
    for (int rank = 0; rank < graph.size(); ++rank) ranks[order[rank]] = rank;
    std::vector<int> seen_by(graph.size(), kNone);
    std::vector<int> context;
    for (const int vertex : order) {
      Bucket& bucket = buckets_[vertex];
      context.clear();
      const auto include = [&](std::span<const int> others) {
        for (const int other : others) {
          if (ranks[other] <= ranks[vertex] || seen_by[other] == vertex) continue;
          seen_by[other] = vertex;
          context.push_back(other);
        }
      };
      include(graph.neighbours(vertex));
      for (const int child : bucket.children) include(buckets_[child].context);
      bucket.context = context;  // a copy has no spare capacity
      size_bucket(vertex);
      attach(vertex, ranks);
    }
  }

  void run(std::int64_t work, const Stop& stop) {
    while (work_ < work && !stop.requested()) {
      choose_piece();
      reorder_piece();
      for (const int vertex : members_) numbers_[vertex] = kNone;
    }
  }

  std::vector<int> order() const {
    std::vector<int> vertices;
    for (int vertex = 0; vertex < graph_.size(); ++vertex) {
      if (buckets_[vertex].parent == kNone) vertices.push_back(vertex);
    }
    for (std::size_t next = 0; next < vertices.size(); ++next) {
      for (const int child : buckets_[vertices[next]].children) vertices.push_back(child);
    }
    std::reverse(vertices.begin(), vertices.end());
    return vertices;
  }

 private:
  struct Bucket {
    std::vector<int> context;
    std::vector<int> children;
    int parent = kNone;
    double bits = 0;
  };
  /// An order of the piece, and the contexts that it gives, in the piece's numbering.
  struct Steps {
    std::vector<int> vertices;
    std::vector<std::size_t> starts = {0};
    std::vector<int> contexts;
  };

  void size_bucket(int vertex) {
    Bucket& bucket = buckets_[vertex];
    bucket.bits = graph_.bits[vertex];
    for (const int other : bucket.context) bucket.bits += graph_.bits[other];
  }

  /// Hangs a bucket below the first of its context.
  void attach(int vertex, const std::vector<int>& ranks) {
    Bucket& bucket = buckets_[vertex];
    if (bucket.context.empty()) return;
    bucket.parent = *std::min_element(bucket.context.begin(), bucket.context.end(),
                                      [&](int a, int b) { return ranks[a] < ranks[b]; });
    buckets_[bucket.parent].children.push_back(vertex);
  }

  int choose_centre() {
    int centre = random_.below(graph_.size());
    for (int draws = random_.below(4); draws > 0; --draws) {
      const int other = random_.below(graph_.size());
      if (buckets_[other].bits > buckets_[centre].bits) centre = other;
    }
    return centre;
  }

  void enrol(int vertex) {
    numbers_[vertex] = static_cast<int>(members_.size());
    members_.push_back(vertex);
  }

  /// Grows the piece through the largest buckets, then adds the context of its top as a boundary.
  void choose_piece() {
    const double size = kMinPiece * std::pow(kMaxPiece / kMinPiece, random_.fraction());
    const double noise = 2 * random_.fraction();
    members_.clear();
    top_ = choose_centre();
    std::priority_queue<std::pair<double, int>> frontier;
    frontier.emplace(0, top_);
    const auto reach = [&](int vertex) {
      if (vertex == kNone || numbers_[vertex] != kNone) return;
      frontier.emplace(buckets_[vertex].bits * (1 + noise * random_.fraction()), vertex);
    };
    while (!frontier.empty() && members_.size() < size) {
      const int vertex = frontier.top().second;
      frontier.pop();
      enrol(vertex);
      if (vertex == buckets_[top_].parent) top_ = vertex;
      reach(buckets_[vertex].parent);
      for (const int child : buckets_[vertex].children) reach(child);
    }
    piece_size_ = static_cast<int>(members_.size());
    for (const int vertex : buckets_[top_].context) enrol(vertex);
    below_.clear();
    for (int i = 0; i < piece_size_; ++i) {
      for (const int child : buckets_[members_[i]].children) {
        if (numbers_[child] == kNone) below_.push_back(child);
      }
    }
  }

  DenseAdjacency piece_graph() {
    DenseAdjacency adjacency(static_cast<int>(members_.size()));
    std::vector<int> clique;
    const auto add_context = [&](int vertex) {
      clique.clear();
      for (const int other : buckets_[vertex].context) clique.push_back(numbers_[other]);
      adjacency.add_clique(clique);
      work_ += clique.size() * clique.size();
    };
    add_context(top_);
    for (const int child : below_) add_context(child);
    for (int i = 0; i < piece_size_; ++i) {
      adjacency.focus(i);
      for (const int neighbour : graph_.neighbours(members_[i])) {
        if (numbers_[neighbour] != kNone) adjacency.connect(numbers_[neighbour]);
      }
      work_ += 1 + graph_.degree(members_[i]);
    }
    return adjacency;
  }

  void reorder_piece() {
    double allowance = 0;
    for (int i = 0; i < piece_size_; ++i) allowance += std::exp2(buckets_[members_[i]].bits);
    allowance *= 1 + kTolerance;
    std::vector<double> bits;
    bits.reserve(members_.size());
    for (const int vertex : members_) bits.push_back(graph_.bits[vertex]);
    const FillRule rule = FillRule::draw(random_);
    GreedyElimination greedy(piece_graph(), bits, piece_size_, rule, random_, [] { return false; });
    Steps steps;
    while (!greedy.done()) {
      const int vertex = greedy.choose();
      double bucket_bits = bits[vertex];
      for (const int other : greedy.context()) bucket_bits += bits[other];
      allowance -= std::exp2(bucket_bits);
      if (allowance < 0) break;
      steps.vertices.push_back(vertex);
      steps.contexts.insert(steps.contexts.end(), greedy.context().begin(), greedy.context().end());
      steps.starts.push_back(steps.contexts.size());
      greedy.eliminate_chosen();
    }
    work_ += greedy.work();
    if (greedy.done()) adopt(steps);
  }

  void adopt(const Steps& steps) {
    const int above = buckets_[top_].parent;
    for (int rank = 0; rank < piece_size_; ++rank) {
      const int vertex = members_[steps.vertices[rank]];
      Bucket& bucket = buckets_[vertex];
      bucket.children.clear();
      bucket.context.clear();
      bucket.context.reserve(steps.starts[rank + 1] - steps.starts[rank]);
      for (std::size_t i = steps.starts[rank]; i < steps.starts[rank + 1]; ++i) {
        bucket.context.push_back(members_[steps.contexts[i]]);
      }
      size_bucket(vertex);
      numbers_[vertex] = rank;  // the boundary's numbers are higher, so they all serve as ranks
    }
    // The piece and all below it are connected, so its last vertex has the old top's context.
    const int new_top = members_[steps.vertices.back()];
    buckets_[new_top].parent = above;
    if (above != kNone) {
      std::vector<int>& siblings = buckets_[above].children;
      *std::find(siblings.begin(), siblings.end(), top_) = new_top;
    }
    for (int i = 0; i < piece_size_; ++i) {
      if (members_[i] != new_top) attach(members_[i], numbers_);
    }
    for (const int child : below_) attach(child, numbers_);
  }

  const PrimalGraph& graph_;
  Random& random_;
  std::vector<Bucket> buckets_;
  std::int64_t work_ = 0;

  std::vector<int> members_;  // the piece, then its boundary
  std::vector<int> numbers_;  // each vertex's place in `members_`
  std::vector<int> below_;    // the children of the piece
  int piece_size_ = 0;
  int top_ = kNone;
};

}  // namespace

double refinement_bytes(const Order& order) {
  constexpr double kBytesPerBucket = 150;
  // An int, and half as much again for contexts that grow as pieces are reordered.
  constexpr double kBytesPerEdge = 6;
  return kBytesPerBucket * static_cast<double>(order.variables.size()) +
         kBytesPerEdge * static_cast<double>(order.induced_edges);
}

std::vector<int> refine_order(const PrimalGraph& graph, const std::vector<int>& order,
                              std::int64_t work, Random& random, const Stop& stop) {
  if (stop.requested()) return order;
  Refiner refiner(graph, order, random);
  refiner.run(work, stop);
  return refiner.order();
}

}  // namespace costshift
