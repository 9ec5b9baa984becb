#include "graph/join_graph.h"

#include <algorithm>
#include <utility>

#include "graph/holders.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr int kMostPartners = 16;

struct Link {
  int a, b;
  Scope separator;
  bool is_message = false;
};

/// Whether the links already join the two ends of `wanted` by a path that keeps its separator.
bool is_implied(const Link& wanted, const std::vector<std::vector<const Link*>>& links_at,
                int first) {
  std::vector<int> reached{wanted.a};
  for (std::size_t next = 0; next < reached.size() && next < 4 * kMostPartners; ++next) {
    for (const Link* link : links_at[reached[next] - first]) {
      const int other = link->a == reached[next] ? link->b : link->a;
      if (std::find(reached.begin(), reached.end(), other) != reached.end() ||
          !std::includes(link->separator.begin(), link->separator.end(), wanted.separator.begin(),
                         wanted.separator.end())) {
        continue;
      }
      if (other == wanted.b) return true;
      reached.push_back(other);
    }
  }
  return false;
}

void link_bucket(const MiniBuckets& buckets, int variable, int partners, std::vector<Link>& kept) {
  const int first = buckets.first_of(variable);
  const int end = buckets.end_of(variable);
  std::vector<Link> links;
  for (int a = first; a < end; ++a) {
    for (int b = a + 1; b < std::min(end, a + 1 + partners); ++b) {
      links.push_back({a, b, scope_intersection(buckets[a].scope, buckets[b].scope)});
    }
  }
  std::stable_sort(links.begin(), links.end(), [](const Link& x, const Link& y) {
    return x.separator.size() > y.separator.size();
  });
  std::vector<std::vector<const Link*>> links_at(end - first);
  for (const Link& link : links) {
    if (is_implied(link, links_at, first)) continue;
    links_at[link.a - first].push_back(&link);
    links_at[link.b - first].push_back(&link);
    kept.push_back(link);
  }
}

}  // namespace

JoinGraph mini_bucket_graph(const MiniBuckets& buckets, Links links, const Stop& stop) {
  constexpr int kMiniBucketsPerTask = 256;
  const int variables = buckets.variable_count();
  const auto add_links = [&](int from_last, std::vector<Link>& found) {
    stop.throw_if_requested();
    const int variable = variables - 1 - from_last;
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      for (const int child : buckets[node].children) {
        found.push_back({child, node, buckets[child].message_scope(), true});
      }
    }
    if (buckets.is_split(variable)) {
      link_bucket(buckets, variable, links == Links::kChain ? 1 : kMostPartners, found);
    }
  };
  const int grain = 1 + kMiniBucketsPerTask / (1 + buckets.count() / (variables + 1));
  JoinGraph graph(buckets.count());
  for (Link& link : parallel_collect<Link>(variables, grain, add_links)) {
    boost::add_edge(link.a, link.b, JoinEdge{std::move(link.separator), link.is_message}, graph);
  }
  return graph;
}

JoinGraph overlap_graph(int variable_count, std::span<const Scope> scopes, const Stop& stop) {
  const Holders holders(variable_count, scopes);
  std::vector<std::pair<int, int>> pairs;
  for (int variable = 0; variable < variable_count; ++variable) {
    stop.throw_if_requested();
    std::vector<int> tables(holders[variable].begin(), holders[variable].end());
    std::stable_sort(tables.begin(), tables.end(),
                     [&](int a, int b) { return scopes[a] < scopes[b]; });
    for (std::size_t a = 0; a < tables.size(); ++a) {
      for (std::size_t b = a + 1; b < std::min(tables.size(), a + 1 + kMostPartners); ++b) {
        pairs.emplace_back(std::minmax(tables[a], tables[b]));
      }
    }
  }
  std::sort(pairs.begin(), pairs.end());
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  JoinGraph graph(scopes.size());
  for (const auto& [a, b] : pairs) {
    stop.throw_if_requested();
    boost::add_edge(a, b, JoinEdge{scope_intersection(scopes[a], scopes[b]), false}, graph);
  }
  return graph;
}

}  // namespace costshift
