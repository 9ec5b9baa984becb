#pragma once

#include <vector>

#include "graph/pseudo_tree.h"
#include "presolve/postsolve.h"

namespace costshift {

/// A problem renumbered along a pseudo tree: the form that every scheme works on.
struct Arranged : Reduced {
  PseudoTree tree;
};

/// Arranges the problem along the elimination tree of `order` (first eliminated first), which
/// leaves the induced graph as it is. Smaller subtrees come before their larger siblings.
Arranged arrange(const Problem& problem, const std::vector<int>& order, const Stop& stop);

}  // namespace costshift
