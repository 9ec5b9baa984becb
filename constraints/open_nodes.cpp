#include "constraints/open_nodes.h"

#include <algorithm>

namespace costshift {

/// A path may be too long to be destroyed by recursion.
BranchPath::~BranchPath() {
  while (before.use_count() == 1) before = std::shared_ptr<BranchPath>(before->before);
}

double OpenNodes::lowest_bound() const {
  double lowest = lowest_bound_with_room();
  for (const OpenNode& node : overflow_) lowest = std::min(lowest, node.bound);
  return lowest;
}

void OpenNodes::add(OpenNode node) {
  if (!has_room()) return overflow_.push_back(std::move(node));
  const std::pair key(node.bound, -++added_);
  by_bound_.emplace(key, std::move(node));
}

OpenNode OpenNodes::take() {
  if (overflow_.empty()) return std::move(by_bound_.extract(by_bound_.begin()).mapped());
  OpenNode node = std::move(overflow_.back());
  overflow_.pop_back();
  return node;
}

void OpenNodes::clear() {
  by_bound_.clear();
  overflow_.clear();
}

std::vector<OpenNode> OpenNodes::cover() const {
  std::vector<OpenNode> nodes;
  std::map<const NodeState*, std::size_t> ancestors;
  const auto add = [&](const OpenNode& node) {
    if (!node.path || !node.path->before) return nodes.push_back(node);
    const auto [known, is_new] = ancestors.try_emplace(node.state.get(), nodes.size());
    if (is_new) nodes.push_back({node.bound, node.state, nullptr});
    nodes[known->second].bound = std::min(nodes[known->second].bound, node.bound);
  };
  for (const auto& [key, node] : by_bound_) add(node);
  std::ranges::for_each(overflow_, add);
  return nodes;
}

}  // namespace costshift
