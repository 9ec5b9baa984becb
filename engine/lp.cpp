#include "engine/lp.h"

#include "graph/join_graph.h"

namespace costshift {

std::vector<EdgeUpdate> lp_updates(const TableSet& tables, const Stop& stop) {
  return updates_along(
      overlap_graph(static_cast<int>(tables.domains().size()), tables.scopes(), stop));
}

}  // namespace costshift
