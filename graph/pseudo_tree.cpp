#include "graph/pseudo_tree.h"

#include <algorithm>
#include <utility>

namespace costshift {

PseudoTree::PseudoTree(std::vector<int> parents)
    : parents_(std::move(parents)), subtree_ends_(parents_.size(), 0) {
  for (int variable = size() - 1; variable >= 0; --variable) {
    int& end = subtree_ends_[variable];
    end = std::max(end, variable + 1);
    if (parent(variable) >= 0) {
      subtree_ends_[parent(variable)] = std::max(subtree_ends_[parent(variable)], end);
    }
  }
}

int PseudoTree::height() const {
  std::vector<int> depths(parents_.size());
  int deepest = 0;
  for (int variable = 0; variable < size(); ++variable) {
    depths[variable] = parent(variable) < 0 ? 1 : depths[parent(variable)] + 1;
    deepest = std::max(deepest, depths[variable]);
  }
  return deepest;
}

std::vector<std::optional<Scope>> PseudoTree::contexts(std::span<const Scope> scopes, int longest,
                                                       const Stop& stop) const {
  std::vector<Scope> clusters(parents_.size());
  for (const Scope& scope : scopes) {
    clusters[scope.back()] = scope_union(clusters[scope.back()], scope);
  }
  std::vector<std::optional<Scope>> contexts(parents_.size());
  for (int variable = size() - 1; variable >= 0; --variable) {
    stop.throw_if_requested();
    Scope context = std::move(clusters[variable]);
    if (!context.empty() && context.back() == variable) context.pop_back();
    if (parent(variable) >= 0) {
      clusters[parent(variable)] = scope_union(clusters[parent(variable)], context);
    }
    if (context.size() <= longest) contexts[variable] = std::move(context);
  }
  return contexts;
}

}  // namespace costshift
