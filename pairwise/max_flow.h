#pragma once

// Maximum flow by two search trees that are kept from one augmenting path to the next (Boykov and
// Kolmogorov, PAMI 2004). On the graphs of images, whose paths are short, little is faster.
// Boost.Graph has the same algorithm, but with the building of its graph takes over twice as long.

#include <cstdint>
#include <utility>
#include <vector>

#include "platform/stop.h"

namespace costshift {

/// Capacities are whole numbers below 2^52, so the flow is exact.
class MaxFlow {
 public:
  static constexpr double kBytesPerNode = 40;
  static constexpr double kBytesPerEdge = 32;

  /// Starts an empty graph, in the memory of the last one.
  void reset(int nodes, std::size_t expected_edges = 0);
  int node_count() const { return static_cast<int>(nodes_.size()); }

  /// What is left of the capacity from the source, or if negative of that to the sink.
  double& excess(int node) { return nodes_[node].excess; }
  void add_edge(int from, int to, double capacity, double reverse_capacity) {
    const int arc = static_cast<int>(arcs_.size());
    arcs_.push_back({capacity, to, std::exchange(nodes_[from].first_arc, arc)});
    arcs_.push_back({reverse_capacity, from, std::exchange(nodes_[to].first_arc, arc + 1)});
  }
  /// Adds a copy of the residual graph with every arc reversed, on as many nodes again.
  void add_mirror_image();

  /// Augments until no path is left. Edges may be added, and it may be called again. Throws
  /// Interrupted.
  void solve(const Stop& stop);
  /// Whether the source still reaches the node.
  bool is_with_source(int node) const { return nodes_[node].tree == Tree::kSource; }

 private:
  static constexpr int kNone = -1;
  static constexpr int kTerminal = -2;
  enum class Tree : std::uint8_t { kFree, kSource, kSink };
  /// The reverse of arc i is arc i ^ 1.
  struct Arc {
    double capacity;
    int head;
    int next;
  };
  struct Node {
    double excess = 0;
    int first_arc = kNone;
    /// The arc to its parent, or `kTerminal` for a root; none for an orphan.
    int parent = kNone;
    /// The last in the queue of active nodes names itself.
    int next_active = kNone;
    /// The distance to its terminal, as it was after that many augmentations.
    std::uint32_t stamp = 0;
    int distance = 0;
    Tree tree = Tree::kFree;
  };

  /// Of the two directions between a child and its parent, the one in which flow goes.
  static int flow_arc(int to_parent, Tree tree) {
    return to_parent ^ (tree == Tree::kSource ? 1 : 0);
  }

  void push_along_single_edges();
  void plant_trees();
  void activate(int node);
  int grow(int node);
  void augment(int bridge);
  int distance_to_terminal(int node);
  void adopt(int orphan);

  std::vector<Node> nodes_;
  std::vector<Arc> arcs_;
  std::vector<int> orphans_;
  int first_active_ = kNone;
  int last_active_ = kNone;
  std::uint32_t now_ = 0;
};

}  // namespace costshift
