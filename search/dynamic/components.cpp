#include "search/dynamic/components.h"

#include <algorithm>
#include <utility>

namespace costshift {

std::vector<std::vector<int>> find_components(const Network& network, SoftArcs& arcs) {
  std::vector<char> reached(network.variable_count(), 0);
  std::vector<std::vector<int>> components;
  std::size_t left = arcs.free_variables().size();
  double visits = 0;
  const auto reach = [&](int variable) {
    ++visits;
    if (arcs.variable(variable).is_fixed || std::exchange(reached[variable], 1) != 0) return;
    components.back().push_back(variable);
    --left;
  };
  for (const int first : arcs.free_variables()) {
    if (reached[first] != 0) continue;
    components.emplace_back();
    reach(first);
    for (std::size_t next = 0; next < components.back().size() && left > 0; ++next) {
      const int variable = components.back()[next];
      for (const Network::Arc& arc : network.arcs[variable]) reach(arc.other);
      for (const int index : network.hyperedges_of[variable]) {
        for (const int other : network.hyperedges[index].table.scope) reach(other);
      }
      if (network.domains[variable] != 2) continue;
      for (const int value : {0, 1}) {
        for (const Literal other : network.exclusions.enforced({variable, value}))
          reach(other.variable);
      }
    }
  }
  arcs.add_work(100 + 6 * visits);
  std::ranges::stable_sort(components, {}, &std::vector<int>::size);
  return components;
}

}  // namespace costshift
