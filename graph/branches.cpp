#include "graph/branches.h"

#include <algorithm>
#include <numeric>

#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr int kLeastVariables = 1 << 11;
constexpr int kLeastBranch = 1 << 5;
constexpr int kBranchesPerThread = 4;

/// For each variable, the end of the shortest branch that starts with it.
std::vector<int> branch_ends(int variable_count, std::span<const Scope> scopes) {
  std::vector<int> ends(variable_count);
  std::iota(ends.begin(), ends.end(), 1);
  for (const Scope& scope : scopes) {
    for (const int variable : scope) ends[variable] = std::max(ends[variable], scope.back() + 1);
  }
  for (int variable = variable_count - 1; variable >= 0; --variable) {
    int end = variable + 1;
    while (end < ends[variable]) end = ends[end];
    ends[variable] = end;
  }
  return ends;
}

}  // namespace

std::vector<Branch> find_branches(int variable_count, std::span<const Scope> scopes) {
  if (variable_count < kLeastVariables || concurrency() == 1) return {};
  const std::vector<int> ends = branch_ends(variable_count, scopes);
  const int longest =
      std::max(4 * kLeastBranch, variable_count / kBranchesPerThread / concurrency());
  std::vector<Branch> branches;
  for (int first = 0; first < variable_count;) {
    int end = first;
    while (end < variable_count && ends[end] - first <= longest) end = ends[end];
    if (end - first >= kLeastBranch) branches.push_back({first, end});
    first = std::max(end, first + 1);
  }
  if (branches.size() == 1) branches.clear();
  return branches;
}

void walk_from_trunk(int variable_count, std::span<const Scope> scopes,
                     const std::function<void(int, int)>& visit) {
  const std::vector<Branch> branches = find_branches(variable_count, scopes);
  int first = 0;
  for (const Branch& branch : branches) {
    visit(first, branch.first);
    first = branch.end;
  }
  visit(first, variable_count);
  parallel_for(static_cast<int>(branches.size()),
               [&](int index) { visit(branches[index].first, branches[index].end); });
}

}  // namespace costshift
