#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// One step of an iterative scheme: these tables are to agree on their marginals over these
/// variables. LP, FGLP and JGLP differ only in their updates.
struct EdgeUpdate {
  Scope separator;
  std::vector<int> tables;
};

/// An update for each edge of a `JoinGraph`. A template, so that this header needs no Boost.
template <typename Graph>
std::vector<EdgeUpdate> updates_along(Graph graph) {
  std::vector<EdgeUpdate> updates;
  for (auto [edge, end] = edges(graph); edge != end; ++edge) {
    updates.push_back(
        {std::move(graph[*edge].separator),
         {static_cast<int>(source(*edge, graph)), static_cast<int>(target(*edge, graph))}});
  }
  return updates;
}

/// Replaces `count` marginals of `size` entries, stored one after another, by the shifts that move
/// each `relaxation` of the way to their average. The shifts lie on the grid of `quantum` and sum
/// to exactly zero, except that an entry impossible in one marginal becomes impossible in all.
void to_averaging_shifts(double* marginals, std::size_t count, std::size_t size, double relaxation,
                         double quantum);

}  // namespace costshift
