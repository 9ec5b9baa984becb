#include "graph/mini_buckets.h"

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>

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

/// A mini-bucket that is still being filled.
struct Draft {
  Scope scope;
  double entries = 0;
  /// Of the scope; see `signature_of`.
  std::uint64_t signature = 0;
  std::vector<int> tables, children;
};

/// A bit for each variable, which others may share. A bit that one scope has and another lacks
/// stands for a variable that the other lacks.
std::uint64_t signature_of(std::span<const int> scope) {
  std::uint64_t signature = 0;
  for (const int variable : scope) signature |= std::uint64_t{1} << variable % 64;
  return signature;
}

/// The mini-bucket that the item enlarges least, or null if it fits none, and by how much.
std::pair<Draft*, Growth> best_fit(std::span<Draft> bucket, const Item& item, SizeLimit limit,
                                   const std::vector<int>& domains) {
  constexpr std::size_t kMostCandidates = 256;  // keeps a hub's bucket linear
  Draft* best = nullptr;
  Growth least;
  const std::uint64_t signature = signature_of(item.scope);
  int smallest = domains[item.scope.back()];
  for (const int variable : item.scope) smallest = std::min(smallest, domains[variable]);
  const auto improves = [&](const Draft& candidate, const Growth& added) {
    return candidate.scope.size() + added.variables <= limit.z + 1 &&
           candidate.entries * added.factor <= limit.entries &&
           (best == nullptr || added.factor < least.factor);
  };
  for (Draft& candidate : bucket.last(std::min(bucket.size(), kMostCandidates))) {
    // In a dense model most candidates are full, which shows without a look at their scopes.
    bool is_ruled_out = false;
    Growth at_least;
    for (std::uint64_t lacking = signature & ~candidate.signature; lacking != 0 && !is_ruled_out;
         lacking &= lacking - 1) {
      at_least = {at_least.variables + 1, at_least.factor * smallest};
      is_ruled_out = !improves(candidate, at_least);
    }
    if (is_ruled_out) continue;
    const Growth added = growth(candidate.scope, item, domains);
    if (added.variables == 0) return {&candidate, added};
    if (improves(candidate, added)) {
      best = &candidate;
      least = added;
    }
  }
  return {best, least};
}

class Planner {
 public:
  Planner(const std::vector<int>& domains, std::span<const Scope> scopes, SizeLimit limit,
          std::pmr::memory_resource& lists)
      : domains_(domains),
        scopes_(scopes),
        limit_(limit),
        lists_(&lists),
        latest_(domains.size(), kNone) {
    parallel_reserve(earlier_, scopes.size() + domains.size());
    for (const Scope& scope : scopes) put_in(scope.back());
  }

  /// Partitions the buckets from the last variable down, and puts each message into its bucket.
  std::vector<MiniBucket> plan(const Stop& stop) {
    parallel_reserve(nodes_, domains_.size());
    for (int variable = static_cast<int>(domains_.size()) - 1; variable >= 0; --variable) {
      stop.throw_if_requested();
      gather_items(variable);
      for (const Draft& draft : partition()) {
        nodes_.push_back(
            {keep(draft.scope), draft.entries, keep(draft.tables), keep(draft.children)});
        put_in(draft.scope.size() > 1 ? draft.scope.end()[-2] : kNone);
      }
    }
    return std::move(nodes_);
  }

 private:
  static constexpr int kNone = -1;

  /// Numbers the next item. Tables come first, and then the message of each mini-bucket.
  void put_in(int bucket) {
    const int item = static_cast<int>(earlier_.size());
    earlier_.push_back(bucket == kNone ? kNone : std::exchange(latest_[bucket], item));
  }

  void gather_items(int variable) {
    items_.clear();
    for (int item = latest_[variable]; item != kNone; item = earlier_[item]) {
      const bool is_message = item >= scopes_.size();
      const int index = is_message ? item - static_cast<int>(scopes_.size()) : item;
      const std::span<const int> scope =
          is_message ? nodes_[index].scope.first(nodes_[index].scope.size() - 1) : scopes_[index];
      items_.push_back({scope, entry_count(scope, domains_), index, is_message});
    }
    std::ranges::sort(items_, {}, [](const Item& item) {
      return std::tuple(-item.entries, item.is_message, item.index);
    });
  }

  std::span<const Draft> partition() {
    std::size_t used = 0;
    for (const Item& item : items_) {
      auto [home, added] = best_fit(std::span(drafts_).first(used), item, limit_, domains_);
      if (home == nullptr) {
        if (used == drafts_.size()) drafts_.emplace_back();
        home = &drafts_[used++];
        home->scope.assign(item.scope.begin(), item.scope.end());
        home->entries = item.entries;
        home->signature = signature_of(item.scope);
        home->tables.clear();
        home->children.clear();
      } else if (added.variables > 0) {
        united_.resize(home->scope.size() + added.variables);
        std::ranges::set_union(home->scope, item.scope, united_.begin());
        home->scope.swap(united_);
        home->entries *= added.factor;
        home->signature |= signature_of(item.scope);
      }
      (item.is_message ? home->children : home->tables).push_back(item.index);
    }
    return std::span(drafts_).first(used);
  }

  std::span<const int> keep(const std::vector<int>& list) {
    if (list.empty()) return {};
    int* const copy = lists_.allocate(list.size());
    std::ranges::copy(list, copy);
    return {copy, list.size()};
  }

  const std::vector<int>& domains_;
  std::span<const Scope> scopes_;
  SizeLimit limit_;
  std::pmr::polymorphic_allocator<int> lists_;
  std::vector<MiniBucket> nodes_;
  /// Each bucket's items, as a linked list.
  std::vector<int> latest_, earlier_;
  std::vector<Item> items_;
  std::vector<Draft> drafts_;
  Scope united_;
};

}  // namespace

MiniBuckets::MiniBuckets(const std::vector<int>& domains, std::span<const Scope> scopes,
                         SizeLimit limit, const Stop& stop)
    : limit_(limit),
      domains_(domains),
      lists_(std::make_shared<std::pmr::monotonic_buffer_resource>()),
      nodes_(Planner(domains, scopes, limit, *lists_).plan(stop)),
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
  const std::span<const int> first = nodes_[first_of(variable)].scope;
  Scope common(first.begin(), first.end());
  for (int index = first_of(variable) + 1; index < end_of(variable); ++index) {
    common = scope_intersection(common, nodes_[index].scope);
  }
  return common;
}

}  // namespace costshift
