#include "graph/pseudo_tree.h"

#include <algorithm>
#include <utility>

#include "graph/reduce/restrict.h"

namespace costshift {
namespace {

/// Liu's algorithm: near-linear, as it never forms the induced graph.
std::vector<int> elimination_parents(const Problem& problem, const std::vector<int>& order,
                                     const Stop& stop) {
  const auto holders = tables_by_variable(problem);
  std::vector<int> parents(order.size(), -1);
  std::vector<int> shortcuts(order.size(), -1);
  std::vector<int> last_eliminated(problem.tables.size(), -1);
  for (const int variable : order) {
    stop.throw_if_requested();
    for (const int table : holders[variable]) {
      int climber = std::exchange(last_eliminated[table], variable);
      while (climber >= 0 && climber != variable) {
        if (shortcuts[climber] < 0) parents[climber] = variable;
        climber = std::exchange(shortcuts[climber], variable);
      }
    }
  }
  return parents;
}

std::vector<int> preorder_positions(const std::vector<int>& parents, std::vector<int> order) {
  std::vector<int> sizes(parents.size(), 1);
  for (const int variable : order) {
    if (parents[variable] >= 0) sizes[parents[variable]] += sizes[variable];
  }
  // Largest first visits parents before children, and fills each range from its end.
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return sizes[a] > sizes[b]; });
  std::vector<int> positions(parents.size());
  std::vector<int> free_ends(parents.size());
  int forest_end = static_cast<int>(parents.size());
  for (const int variable : order) {
    int& end = parents[variable] < 0 ? forest_end : free_ends[parents[variable]];
    free_ends[variable] = end;
    end -= sizes[variable];
    positions[variable] = end;
  }
  return positions;
}

}  // namespace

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

Arranged arrange(const Problem& problem, const std::vector<int>& order, const Stop& stop) {
  const std::vector<int> parents = elimination_parents(problem, order, stop);
  const std::vector<int> positions = preorder_positions(parents, order);
  std::vector<int> sequence(order.size());
  std::vector<int> renamed_parents(order.size());
  for (const int variable : order) {
    sequence[positions[variable]] = variable;
    renamed_parents[positions[variable]] =
        parents[variable] < 0 ? -1 : positions[parents[variable]];
  }
  return {renumber(problem, sequence, stop), PseudoTree(std::move(renamed_parents))};
}

}  // namespace costshift
