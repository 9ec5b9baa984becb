#include "graph/mini_buckets.h"

#include <algorithm>
#include <utility>

#include "graph/branches.h"
#include "platform/parallel.h"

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

/// Partitions buckets, and puts each message into the bucket that it goes to.
class Planner {
 public:
  Planner(const std::vector<int>& domains, std::span<const Scope> scopes, SizeLimit limit,
          const Stop& stop)
      : domains_(domains), limit_(limit), stop_(stop), buckets_(domains.size()) {
    for (int table = 0; table < scopes.size(); ++table) {
      const Scope& scope = scopes[table];
      buckets_[scope.back()].push_back({scope, entry_count(scope, domains), table, false});
    }
  }

  /// Appends the mini-buckets of a range, from its last variable down. Messages to variables before
  /// `lowest_receiver` are not sent, so their buckets are not touched.
  void plan(int first, int end, int lowest_receiver, std::vector<MiniBucket>& nodes) {
    for (int variable = end - 1; variable >= first; --variable) {
      stop_.throw_if_requested();
      const int before = static_cast<int>(nodes.size());
      partition(std::move(buckets_[variable]), limit_, domains_, nodes);
      for (int index = before; index < nodes.size(); ++index) {
        if (receiver(nodes[index]) >= lowest_receiver) send(nodes[index], index);
      }
    }
  }

  /// Appends what was planned for a branch on its own, and sends the messages that leave it.
  void join(const Branch& branch, std::vector<MiniBucket> own, std::vector<MiniBucket>& nodes) {
    const int offset = static_cast<int>(nodes.size());
    for (MiniBucket& node : own) {
      for (int& child : node.children) child += offset;
      const int to = receiver(node);
      if (to >= 0 && to < branch.first) send(node, static_cast<int>(nodes.size()));
      nodes.push_back(std::move(node));
    }
  }

 private:
  /// -1 for a constant.
  static int receiver(const MiniBucket& node) {
    return node.scope.size() > 1 ? node.scope.end()[-2] : -1;
  }

  void send(const MiniBucket& node, int index) {
    const auto message = std::span(node.scope).first(node.scope.size() - 1);
    buckets_[message.back()].push_back({message, entry_count(message, domains_), index, true});
  }

  const std::vector<int>& domains_;
  const SizeLimit limit_;
  const Stop& stop_;
  std::vector<std::vector<Item>> buckets_;
};

/// The same at any thread count.
std::vector<MiniBucket> plan_nodes(const std::vector<int>& domains, std::span<const Scope> scopes,
                                   SizeLimit limit, const Stop& stop) {
  Planner planner(domains, scopes, limit, stop);
  int end = static_cast<int>(domains.size());
  const std::vector<Branch> branches = find_branches(end, scopes);
  std::vector<std::vector<MiniBucket>> planned(branches.size());
  parallel_for(static_cast<int>(branches.size()), [&](int index) {
    planner.plan(branches[index].first, branches[index].end, branches[index].first, planned[index]);
  });
  std::vector<MiniBucket> nodes;
  nodes.reserve(domains.size());
  for (int index = static_cast<int>(branches.size()) - 1; index >= 0; --index) {
    planner.plan(branches[index].end, end, 0, nodes);
    planner.join(branches[index], std::move(planned[index]), nodes);
    end = branches[index].first;
  }
  planner.plan(0, end, 0, nodes);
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
