#include "presolve/arrange.h"

#include <algorithm>
#include <utility>

#include "graph/holders.h"
#include "presolve/restrict.h"

namespace costshift {
namespace {

/// Liu's algorithm: near-linear, as it never forms the induced graph.
std::vector<int> elimination_parents(const Problem& problem, const std::vector<int>& order,
                                     const Stop& stop) {
  const Holders holders(problem);
  std::vector<int> parents(order.size(), -1);
  std::vector<int> shortcuts(order.size(), -1);
  std::vector<int> last_eliminated(problem.tables.size(), -1);
  for (const int variable : order) {
    stop.throw_if_requested();
    for (const int table : holders[variable]) {
      int worker = std::exchange(last_eliminated[table], variable);
      while (worker >= 0 && worker != variable) {
        if (shortcuts[worker] < 0) parents[worker] = variable;
        worker = std::exchange(shortcuts[worker], variable);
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
