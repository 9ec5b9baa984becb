#include "engine/matches.h"

#include <algorithm>
#include <boost/range/iterator_range.hpp>
#include <utility>

#include "graph/join_graph.h"

namespace costshift {
namespace {

std::vector<Match> matches_of(JoinGraph graph) {
  std::vector<Match> matches;
  for (const auto edge : boost::make_iterator_range(boost::edges(graph))) {
    const int source = static_cast<int>(boost::source(edge, graph));
    const int target = static_cast<int>(boost::target(edge, graph));
    matches.push_back({std::move(graph[edge].separator), {source, target}});
  }
  return matches;
}

}  // namespace

std::vector<Match> overlap_matches(const TableSet& tables, const Stop& stop) {
  return matches_of(
      overlap_graph(static_cast<int>(tables.domains().size()), tables.scopes(), stop));
}

std::vector<Match> variable_matches(const TableSet& tables, const Stop& stop) {
  std::vector<Match> matches(tables.domains().size());
  for (int table = 0; table < tables.count(); ++table) {
    stop.throw_if_requested();
    for (const int variable : tables.scope(table)) {
      matches[variable].separator = {variable};
      matches[variable].tables.push_back(table);
    }
  }
  std::erase_if(matches, [](const Match& match) { return match.tables.size() < 2; });
  return matches;
}

std::vector<Match> paper_edge_matches(const MiniBuckets& buckets, const Stop& stop) {
  return matches_of(mini_bucket_graph(buckets, Links::kChain, stop));
}

std::vector<Match> edge_matches(const MiniBuckets& buckets, const Stop& stop) {
  std::vector<bool> settled(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) {
    const std::vector<int>& children = buckets[node].children;
    settled[node] = !buckets.is_split(buckets[node].variable()) &&
                    std::all_of(children.begin(), children.end(),
                                [&](int child) -> bool { return settled[child]; });
  }
  std::vector<Match> matches = matches_of(mini_bucket_graph(buckets, Links::kOverlaps, stop));
  std::erase_if(matches, [&](const Match& match) -> bool { return settled[match.tables[0]]; });
  return matches;
}

}  // namespace costshift
