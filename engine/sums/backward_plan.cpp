#include "engine/sums/backward_plan.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace costshift {
namespace {

using Kind = BackwardPlan::Kind;
using Step = BackwardPlan::Step;

/// How far back to look for a source or a relay, which keeps a hub linear.
constexpr int kMostSources = 8;

double entries_over(const MiniBuckets& buckets, const Scope& scope) {
  double entries = 1;
  for (const int variable : scope) entries *= buckets.domain(variable);
  return entries;
}

/// Children whose marginals come from one table.
struct Relay {
  Scope scope;
  std::vector<int> children;
};

/// Largest first, each child joins a relay that holds its separator or stays small with it.
std::vector<Relay> group_children(const MiniBuckets& buckets, int node) {
  std::vector<int> children(buckets[node].children.begin(), buckets[node].children.end());
  std::ranges::stable_sort(children, std::greater(), [&](int child) {
    return buckets[child].entries / buckets.domain(buckets[child].variable());
  });
  std::vector<Relay> relays;
  for (const int child : children) {
    const Scope separator = buckets[child].message_scope();
    const auto recent = std::span(relays).last(std::min<std::size_t>(relays.size(), kMostSources));
    const auto home = std::find_if(recent.rbegin(), recent.rend(), [&](const Relay& relay) {
      const Scope both = scope_union(relay.scope, separator);
      return both == relay.scope || entries_over(buckets, both) <= BackwardPlan::kLargestRelay;
    });
    Relay& relay = home == recent.rend() ? relays.emplace_back() : *home;
    relay.scope = scope_union(relay.scope, separator);
    relay.children.push_back(child);
  }
  return relays;
}

void plan_children(const MiniBuckets& buckets, int node, std::vector<Step>& steps) {
  for (Relay& relay : group_children(buckets, node)) {
    const int first = static_cast<int>(steps.size());
    if (relay.scope != buckets[relay.children[0]].message_scope()) {
      steps.push_back({Kind::kRelay, 0, std::move(relay.scope), BackwardPlan::kCluster});
    }
    for (const int child : relay.children) {
      Step step{Kind::kChild, child, buckets[child].message_scope(), BackwardPlan::kCluster};
      const int end = static_cast<int>(steps.size());
      if (end > first) step.source = first;
      for (int earlier = std::max(first, end - kMostSources); earlier < end; ++earlier) {
        if (std::ranges::includes(steps[earlier].scope, step.scope)) step.source = earlier;
      }
      steps.push_back(std::move(step));
    }
  }
}

/// Where the pass is over a large table, it serves some of the variable's ancestors too.
void plan_variables(const MiniBuckets& buckets, int node, std::vector<bool>& is_planned,
                    std::vector<Step>& steps) {
  constexpr double kLargestGroup = 1024;
  int source = BackwardPlan::kCluster;
  Scope from(buckets[node].scope.begin(), buckets[node].scope.end());
  for (int index = 0; index < steps.size(); ++index) {
    if (steps[index].kind != Kind::kChild ||
        entries_over(buckets, steps[index].scope) > entries_over(buckets, from)) {
      continue;
    }
    source = index;
    from = steps[index].scope;
  }
  Scope group = {from.back()};
  if (entries_over(buckets, from) > 4 * kLargestGroup) {
    for (auto variable = from.rbegin() + 1; variable != from.rend(); ++variable) {
      const bool fits = entries_over(buckets, group) * buckets.domain(*variable) <= kLargestGroup;
      if (fits && !is_planned[*variable]) group.insert(group.begin(), *variable);
    }
  }
  if (group.size() > 1) {
    steps.push_back({Kind::kGroup, 0, group, source});
    source = static_cast<int>(steps.size()) - 1;
  }
  for (const int variable : group) {
    is_planned[variable] = true;
    steps.push_back({Kind::kVariable, variable, {variable}, source});
  }
}

}  // namespace

std::vector<BackwardPlan> plan_backward(const MiniBuckets& buckets) {
  std::vector<BackwardPlan> plans(buckets.count());
  std::vector<bool> is_planned(buckets.variable_count());
  for (int node = 0; node < buckets.count(); ++node) {
    plan_children(buckets, node, plans[node].steps);
    if (!is_planned[buckets[node].variable()])
      plan_variables(buckets, node, is_planned, plans[node].steps);
  }
  return plans;
}

}  // namespace costshift
