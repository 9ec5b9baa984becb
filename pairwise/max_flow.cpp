#include "pairwise/max_flow.h"

#include <algorithm>
#include <climits>
#include <cmath>

#include "platform/huge_pages.h"

namespace costshift {

void MaxFlow::reset(int nodes, std::size_t expected_edges) {
  nodes_.clear();
  reserve_on_huge_pages(nodes_, nodes);
  nodes_.resize(nodes);
  arcs_.clear();
  reserve_on_huge_pages(arcs_, 2 * expected_edges);
}

void MaxFlow::add_mirror_image() {
  const int count = node_count();
  nodes_.resize(std::size_t{2} * count);
  for (int node = 0; node < count; ++node) excess(count + node) = -excess(node);
  const std::size_t arcs = arcs_.size();
  for (std::size_t arc = 0; arc < arcs; arc += 2) {
    add_edge(count + arcs_[arc].head, count + arcs_[arc + 1].head, arcs_[arc].capacity,
             arcs_[arc + 1].capacity);
  }
}

void MaxFlow::solve(const Stop& stop) {
  constexpr std::uint32_t kPathsPerPoll = 1 << 10;
  push_along_single_edges();
  plant_trees();
  while (first_active_ != kNone) {
    const int node = first_active_;
    const int bridge = nodes_[node].tree == Tree::kFree ? kNone : grow(node);
    if (bridge == kNone) {
      const int next = std::exchange(nodes_[node].next_active, kNone);
      first_active_ = next == node ? kNone : next;
      continue;
    }
    if (++now_ % kPathsPerPoll == 0) stop.throw_if_requested();
    augment(bridge);
    // NOLINTNEXTLINE(modernize-loop-convert): adopting one orphan can make more.
    for (std::size_t index = 0; index < orphans_.size(); ++index) adopt(orphans_[index]);
    orphans_.clear();
    if (now_ == UINT32_MAX) plant_trees();
  }
}

/// Much of the flow of a noisy image takes such paths, which need no tree.
void MaxFlow::push_along_single_edges() {
  for (std::size_t arc = 0; arc < arcs_.size(); arc += 2) {
    Arc& forward = arcs_[arc];
    Arc& backward = arcs_[arc + 1];
    double& from = nodes_[backward.head].excess;
    double& to = nodes_[forward.head].excess;
    const double flow = std::max(0.0, std::min({from, -to, forward.capacity})) -
                        std::max(0.0, std::min({to, -from, backward.capacity}));
    from -= flow;
    to += flow;
    forward.capacity -= flow;
    backward.capacity += flow;
  }
}

void MaxFlow::plant_trees() {
  first_active_ = kNone;
  now_ = 0;
  for (Node& node : nodes_) {
    node.tree = node.excess > 0 ? Tree::kSource : node.excess < 0 ? Tree::kSink : Tree::kFree;
    node.parent = node.excess != 0 ? kTerminal : kNone;
    node.next_active = kNone;
    node.stamp = 0;
    node.distance = 1;
  }
  // A root whose neighbours are all of its own tree has nowhere to grow.
  for (std::size_t arc = 0; arc < arcs_.size(); arc += 2) {
    if (nodes_[arcs_[arc].head].tree == nodes_[arcs_[arc + 1].head].tree) continue;
    for (const std::size_t to_root : {arc, arc + 1}) {
      const Tree tree = nodes_[arcs_[to_root].head].tree;
      if (tree != Tree::kFree && arcs_[flow_arc(static_cast<int>(to_root), tree)].capacity > 0)
        activate(arcs_[to_root].head);
    }
  }
}

void MaxFlow::activate(int node) {
  if (nodes_[node].next_active != kNone) return;
  (first_active_ == kNone ? first_active_ : nodes_[last_active_].next_active) = node;
  last_active_ = nodes_[node].next_active = node;
}

/// Takes free neighbours into the node's tree. Returns an arc from the source's tree to the sink's,
/// if it meets one.
int MaxFlow::grow(int node) {
  const Node own = nodes_[node];
  for (int arc = own.first_arc; arc != kNone; arc = arcs_[arc].next) {
    const int along = flow_arc(arc ^ 1, own.tree);
    if (arcs_[along].capacity == 0) continue;
    Node& other = nodes_[arcs_[arc].head];
    if (other.tree == Tree::kFree) {
      other.tree = own.tree;
      activate(arcs_[arc].head);
    } else if (other.tree != own.tree) {
      return along;
    } else if (other.stamp > own.stamp || other.distance <= own.distance) {
      continue;
    }
    // A node of the same tree changes its parent only for a shorter path.
    other.parent = arc ^ 1;
    other.stamp = own.stamp;
    other.distance = own.distance + 1;
  }
  return kNone;
}

void MaxFlow::augment(int bridge) {
  const std::pair<int, Tree> halves[] = {{arcs_[bridge ^ 1].head, Tree::kSource},
                                         {arcs_[bridge].head, Tree::kSink}};
  double flow = arcs_[bridge].capacity;
  for (auto [node, tree] : halves) {
    for (int up = 0; (up = nodes_[node].parent) != kTerminal; node = arcs_[up].head) {
      flow = std::min(flow, arcs_[flow_arc(up, tree)].capacity);
    }
    flow = std::min(flow, std::abs(nodes_[node].excess));
  }
  const auto push = [&](int arc) {
    arcs_[arc ^ 1].capacity += flow;
    return arcs_[arc].capacity -= flow;
  };
  const auto cut_off = [&](int node) {
    nodes_[node].parent = kNone;
    orphans_.push_back(node);
  };
  push(bridge);
  for (auto [node, tree] : halves) {
    for (int up = 0; (up = nodes_[node].parent) != kTerminal; node = arcs_[up].head) {
      if (push(flow_arc(up, tree)) == 0) cut_off(node);
    }
    if ((nodes_[node].excess -= tree == Tree::kSource ? flow : -flow) == 0) cut_off(node);
  }
  // An orphan near its terminal should go first, since those below may then hang on it.
  std::ranges::reverse(orphans_);
}

/// INT_MAX if the path ends at an orphan. A path that is found is stamped, and not walked again.
int MaxFlow::distance_to_terminal(int node) {
  int distance = 0;
  for (Node* above = &nodes_[node];; above = &nodes_[arcs_[above->parent].head], ++distance) {
    if (above->parent == kNone) return INT_MAX;
    if (above->parent == kTerminal) {
      above->stamp = now_;
      above->distance = 1;
    }
    if (above->stamp == now_) {
      distance += above->distance;
      break;
    }
  }
  int left = distance;
  for (Node* above = &nodes_[node]; above->stamp != now_;
       above = &nodes_[arcs_[above->parent].head]) {
    above->stamp = now_;
    above->distance = left--;
  }
  return distance;
}

/// Finds the orphan a new parent, or else frees it and makes orphans of its children.
void MaxFlow::adopt(int orphan) {
  Node& own = nodes_[orphan];
  const Tree tree = own.tree;
  int nearest = INT_MAX;
  int parent = kNone;
  for (int arc = own.first_arc; arc != kNone; arc = arcs_[arc].next) {
    const int other = arcs_[arc].head;
    if (arcs_[flow_arc(arc, tree)].capacity == 0 || nodes_[other].tree != tree) continue;
    if (const int distance = distance_to_terminal(other); distance < nearest) {
      nearest = distance;
      parent = arc;
      if (distance == 1) break;
    }
  }
  if (parent != kNone) {
    own.parent = parent;
    own.stamp = now_;
    own.distance = nearest + 1;
    return;
  }
  own.tree = Tree::kFree;
  for (int arc = own.first_arc; arc != kNone; arc = arcs_[arc].next) {
    const int other = arcs_[arc].head;
    if (nodes_[other].tree != tree) continue;
    if (arcs_[flow_arc(arc, tree)].capacity != 0) activate(other);
    if (nodes_[other].parent == (arc ^ 1)) {
      nodes_[other].parent = kNone;
      orphans_.push_back(other);
    }
  }
}

}  // namespace costshift
