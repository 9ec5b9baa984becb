#pragma once

#include <functional>
#include <span>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// A range of variables that share no table with any later one, as a subtree of a pseudo tree does.
/// The variables of no branch are the trunk.
struct Branch {
  int first, end;
};

/// Branches that are each worth a task, in ascending order. None if threads could gain nothing.
std::vector<Branch> find_branches(int variable_count, std::span<const Scope> scopes);

/// Calls visit(first, end) on ranges that partition the variables, each only after those with an
/// earlier variable that shares a table with it: the trunk in order, then all branches at once.
void walk_from_trunk(int variable_count, std::span<const Scope> scopes,
                     const std::function<void(int, int)>& visit);

}  // namespace costshift
