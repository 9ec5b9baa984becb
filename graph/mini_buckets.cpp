#include "graph/mini_buckets.h"

#include <algorithm>
#include <utility>

namespace costshift {
namespace {

/// A table or a message that waits in a bucket.
struct Item {
  std::span<const int> scope;
  double entries;
  int index;
  bool is_message;
};

/// What an item would add to a mini-bucket.
struct Growth {
  int variables = 0;
  double factor = 1;
};

Growth growth(const Scope& scope, const Item& item, const std::vector<int>& domains) {
  Growth result;
  auto held = scope.begin();
  for (const int variable : item.scope) {
    while (*held < variable) ++held;  // both scopes end with the bucket's variable
    if (*held == variable) continue;
    ++result.variables;
    result.factor *= domains[variable];
  }
  return result;
}

/// The mini-bucket that the item enlarges least, or null if it fits none.
MiniBucket* best_fit(std::span<MiniBucket> bucket, const Item& item, SizeLimit limit,
                     const std::vector<int>& domains) {
  constexpr std::size_t kMostCandidates = 256;  // keeps a hub's bucket linear
  MiniBucket* best = nullptr;
  double least = 0;
  for (MiniBucket& candidate : bucket.last(std::min(bucket.size(), kMostCandidates))) {
    const Growth added = growth(candidate.scope, item, domains);
    if (added.variables == 0) return &candidate;
    const bool fits = candidate.scope.size() + added.variables <= limit.z + 1 &&
                      candidate.entries * added.factor <= limit.entries;
    if (fits && (best == nullptr || added.factor < least)) {
      best = &candidate;
      least = added.factor;
    }
  }
  return best;
}

void partition(std::vector<Item> items, SizeLimit limit, const std::vector<int>& domains,
               std::vector<MiniBucket>& nodes) {
  std::stable_sort(items.begin(), items.end(),
                   [](const Item& a, const Item& b) { return a.entries > b.entries; });
  const std::size_t first = nodes.size();
  for (const Item& item : items) {
    MiniBucket* home = best_fit(std::span(nodes).subspan(first), item, limit, domains);
    if (home == nullptr) home = &nodes.emplace_back();
    home->scope = scope_union(home->scope, item.scope);
    home->entries = entry_count(home->scope, domains);
    (item.is_message ? home->children : home->tables).push_back(item.index);
  }
}

/// Partitions the buckets from the last variable down, and puts each message into its bucket.
std::vector<MiniBucket> plan_nodes(const std::vector<int>& domains, std::span<const Scope> scopes,
                                   SizeLimit limit, const Stop& stop) {
  std::vector<std::vector<Item>> buckets(domains.size());
  const auto put = [&](std::span<const int> scope, int index, bool is_message) {
    buckets[scope.back()].push_back({scope, entry_count(scope, domains), index, is_message});
  };
  for (int table = 0; table < scopes.size(); ++table) put(scopes[table], table, false);
  std::vector<MiniBucket> nodes;
  nodes.reserve(domains.size());
  for (auto bucket = buckets.rbegin(); bucket != buckets.rend(); ++bucket) {
    stop.throw_if_requested();
    const int before = static_cast<int>(nodes.size());
    partition(std::move(*bucket), limit, domains, nodes);
    for (int index = before; index < nodes.size(); ++index) {
      const std::span<const int> scope = nodes[index].scope;
      if (scope.size() > 1) put(scope.first(scope.size() - 1), index, true);
    }
  }
  return nodes;
}

}  // namespace

MiniBuckets::MiniBuckets(const std::vector<int>& domains, std::span<const Scope> scopes,
                         SizeLimit limit, const Stop& stop)
    : limit_(limit),
      domains_(domains),
      nodes_(plan_nodes(domains, scopes, limit, stop)),
      bucket_ends_(domains.size() + 1, 0) {
  for (int variable = variable_count() - 1; variable >= 0; --variable) {
    int& end = bucket_ends_[variable] = first_of(variable);
    while (end < count() && nodes_[end].variable() == variable) ++end;
    if (is_split(variable)) {
      ++split_buckets_;
      const double marginal = entry_count(common_scope(variable), domains);
      matching_entries_ = std::max(matching_entries_, marginal * (end - first_of(variable)));
    }
    for (int index = first_of(variable); index < end_of(variable); ++index) {
      const MiniBucket& node = nodes_[index];
      z_ = std::max(z_, static_cast<int>(node.scope.size()) - 1);
      cluster_entries_ += node.entries;
      message_entries_ += node.entries / domains[variable];
      largest_cluster_ = std::max(largest_cluster_, node.entries);
    }
  }
}

Scope MiniBuckets::common_scope(int variable) const {
  Scope common = nodes_[first_of(variable)].scope;
  for (int index = first_of(variable) + 1; index < end_of(variable); ++index) {
    common = scope_intersection(common, nodes_[index].scope);
  }
  return common;
}

}  // namespace costshift
