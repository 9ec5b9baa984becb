#include "engine/edge_update.h"

#include <algorithm>
#include <boost/range/iterator_range.hpp>
#include <utility>

#include "graph/join_graph.h"

namespace costshift {
namespace {

std::vector<EdgeUpdate> updates_of(JoinGraph graph) {
  std::vector<EdgeUpdate> updates;
  for (const auto edge : boost::make_iterator_range(boost::edges(graph))) {
    const int source = static_cast<int>(boost::source(edge, graph));
    const int target = static_cast<int>(boost::target(edge, graph));
    updates.push_back({std::move(graph[edge].separator), {source, target}});
  }
  return updates;
}

}  // namespace

std::vector<EdgeUpdate> lp_updates(const TableSet& tables, const Stop& stop) {
  return updates_of(
      overlap_graph(static_cast<int>(tables.domains().size()), tables.scopes(), stop));
}

std::vector<EdgeUpdate> fglp_updates(const TableSet& tables, const Stop& stop) {
  std::vector<EdgeUpdate> updates(tables.domains().size());
  for (int table = 0; table < tables.count(); ++table) {
    stop.throw_if_requested();
    for (const int variable : tables.scope(table)) {
      updates[variable].separator = {variable};
      updates[variable].tables.push_back(table);
    }
  }
  std::erase_if(updates, [](const EdgeUpdate& update) { return update.tables.size() < 2; });
  return updates;
}

std::vector<EdgeUpdate> paper_jglp_updates(const MiniBuckets& buckets, const Stop& stop) {
  return updates_of(mini_bucket_graph(buckets, Links::kChain, stop));
}

std::vector<EdgeUpdate> jglp_updates(const MiniBuckets& buckets, const Stop& stop) {
  std::vector<bool> settled(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) {
    const std::vector<int>& children = buckets[node].children;
    settled[node] = !buckets.is_split(buckets[node].variable()) &&
                    std::all_of(children.begin(), children.end(),
                                [&](int child) -> bool { return settled[child]; });
  }
  std::vector<EdgeUpdate> updates = updates_of(mini_bucket_graph(buckets, Links::kOverlaps, stop));
  std::erase_if(updates,
                [&](const EdgeUpdate& update) -> bool { return settled[update.tables[0]]; });
  return updates;
}

}  // namespace costshift
