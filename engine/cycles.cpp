#include "engine/cycles.h"

#include <algorithm>
#include <array>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <set>
#include <utility>

#include "engine/fglp.h"
#include "platform/parallel.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// A wider table has too many pairs, and holds its cycles itself.
constexpr std::size_t kWidestTable = 4;

/// For each pair of variables, the tables that hold it.
std::vector<EdgeUpdate> tables_by_pair(const TableSet& tables) {
  std::vector<std::array<int, 3>> uses;
  for (int table = 0; table < tables.count(); ++table) {
    const Scope& scope = tables.scope(table);
    for (std::size_t second = 1; second < scope.size() && scope.size() <= kWidestTable; ++second) {
      for (std::size_t first = 0; first < second; ++first)
        uses.push_back({scope[first], scope[second], table});
    }
  }
  std::ranges::sort(uses);
  std::vector<EdgeUpdate> pairs;
  for (const auto& [x, y, table] : uses) {
    if (pairs.empty() || pairs.back().separator[0] != x || pairs.back().separator[1] != y) {
      pairs.push_back({{x, y}, {}});
    }
    pairs.back().tables.push_back(table);
  }
  return pairs;
}

/// What the pair gains by agreeing rather than disagreeing.
double preference(const TableSet& tables, const EdgeUpdate& pair, const Assignment& assignment) {
  const int x = pair.separator[0];
  const int y = pair.separator[1];
  const std::size_t width = tables.domains()[y];
  std::vector<double> belief(tables.domains()[x] * width, 0);
  std::vector<double> marginal(belief.size());
  for (const int table : pair.tables) {
    max_marginal({tables.scope(table), pair.separator, tables.domains()},
                 tables.scores(table).data(), marginal.data());
    for (std::size_t entry = 0; entry < belief.size(); ++entry) belief[entry] += marginal[entry];
  }
  std::array best{kImpossible, kImpossible};
  for (std::size_t entry = 0; entry < belief.size(); ++entry) {
    double& own =
        best[(entry / width == assignment[x]) == (entry % width == assignment[y]) ? 1 : 0];
    own = std::max(own, belief[entry]);
  }
  return best[0] == best[1] ? 0 : best[1] - best[0];
}

struct Link {
  int x, y;
  bool disagrees;
  double strength;
};

/// Links come strongest first, so a cycle through a link and earlier ones loses that link's
/// strength.
class SignedGraph {
 public:
  SignedGraph(int variable_count, const std::vector<Link>& links)
      : links_(links), incident_(variable_count) {
    for (int link = 0; link < links.size(); ++link) {
      incident_[links[link].x].push_back(link);
      incident_[links[link].y].push_back(link);
    }
  }

  /// A shortest frustrated cycle that `closing` ends, or none. The search is breadth first over
  /// pairs of a variable and a parity. `parents` has -1 for each, before and after.
  std::vector<int> cycle_through(int closing, int reach, std::vector<int>& parents) const {
    const int start = 2 * links_[closing].x;
    const int goal = 2 * links_[closing].y + (links_[closing].disagrees ? 0 : 1);
    std::vector<int> queue{start};
    parents[start] = start;
    for (std::size_t next = 0; next < queue.size() && queue.size() < reach && parents[goal] < 0;
         ++next) {
      const int state = queue[next];
      for (const int index : incident_[state / 2]) {
        if (index >= closing) break;
        const Link& link = links_[index];
        const int other = 2 * (link.x + link.y - state / 2) +
                          (state % 2 != static_cast<int>(link.disagrees) ? 1 : 0);
        if (parents[other] >= 0) continue;
        parents[other] = state;
        queue.push_back(other);
      }
    }
    std::vector<int> cycle;
    for (int state = goal; parents[state] >= 0; state = std::exchange(parents[state], -1)) {
      cycle.push_back(state / 2);
    }
    for (const int state : queue) parents[state] = -1;
    if (std::set(cycle.begin(), cycle.end()).size() < cycle.size()) cycle.clear();
    return cycle;
  }

 private:
  const std::vector<Link>& links_;
  std::vector<std::vector<int>> incident_;
};

std::vector<Link> strong_links(const TableSet& tables, const Assignment& assignment,
                               const Stop& stop) {
  constexpr std::size_t kGrain = 256;
  const std::vector<EdgeUpdate> pairs = tables_by_pair(tables);
  std::vector<Link> links(pairs.size());
  parallel_for(
      static_cast<int>(pairs.size()),
      [&](int index) {
        const double gain = stop.requested() ? 0 : preference(tables, pairs[index], assignment);
        links[index] = {pairs[index].separator[0], pairs[index].separator[1], gain < 0,
                        std::abs(gain)};
      },
      kGrain);
  std::erase_if(links, [&](const Link& link) { return link.strength <= 1024 * tables.quantum(); });
  std::ranges::stable_sort(links, std::greater<>(), &Link::strength);
  return links;
}

}  // namespace

std::vector<Scope> frustrated_triangles(const TableSet& tables, const Assignment& assignment,
                                        const CycleSearch& search, const Stop& stop) {
  constexpr std::size_t kGrain = 256;
  const int variable_count = static_cast<int>(tables.domains().size());
  const std::vector<Link> links = strong_links(tables, assignment, stop);
  const SignedGraph graph(variable_count, links);
  std::vector<std::vector<int>> cycles(links.size());
  parallel_ranges(links.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    std::vector<int> parents(2 * variable_count, -1);
    for (std::size_t link = begin; link < end && !stop.requested(); ++link) {
      cycles[link] = graph.cycle_through(static_cast<int>(link), search.reach, parents);
    }
  });
  stop.throw_if_requested();

  std::set<Scope> known(tables.scopes().begin(), tables.scopes().end());
  std::vector<Scope> triangles;
  int taken = 0;
  for (std::size_t link = 0; link < cycles.size() && taken < search.most_cycles; ++link) {
    // Cutting off the two ends in turn keeps the chords short.
    std::vector<Scope> strip;
    for (std::span<const int> rest = cycles[link]; rest.size() >= 3;) {
      const bool from_front = strip.size() % 2 == 0;
      Scope& triangle = strip.emplace_back(
          Scope{rest.front(), rest.back(), rest[from_front ? 1 : rest.size() - 2]});
      std::ranges::sort(triangle);
      rest = rest.subspan(from_front ? 1 : 0, rest.size() - 1);
    }
    const auto is_large = [&](const Scope& triangle) {
      return entry_count(triangle, tables.domains()) > search.most_triangle_entries;
    };
    if (std::ranges::any_of(strip, is_large)) continue;
    const std::size_t before = triangles.size();
    for (Scope& triangle : strip) {
      if (known.insert(triangle).second) triangles.push_back(std::move(triangle));
    }
    taken += triangles.size() > before ? 1 : 0;
  }
  return triangles;
}

std::vector<EdgeUpdate> pair_updates(const TableSet& tables, const Stop& stop) {
  std::vector<EdgeUpdate> pairs = tables_by_pair(tables);
  std::erase_if(pairs, [](const EdgeUpdate& pair) { return pair.tables.size() < 2; });
  std::vector<std::vector<int>> pairs_of(tables.domains().size());
  for (int pair = 0; pair < pairs.size(); ++pair) {
    for (const int variable : pairs[pair].separator) pairs_of[variable].push_back(pair);
  }
  // Tables that pairs already connect at a variable need only one of them in its update.
  std::vector<EdgeUpdate> updates;
  boost::disjoint_sets_with_storage<> groups(tables.count());
  for (EdgeUpdate& single : fglp_updates(tables, stop)) {
    const std::vector<int>& own_pairs = pairs_of[single.separator[0]];
    for (const int table : single.tables) groups.make_set(table);
    for (const int pair : own_pairs) {
      for (const int table : pairs[pair].tables) groups.union_set(pairs[pair].tables[0], table);
    }
    std::set<std::size_t> seen;
    std::erase_if(single.tables,
                  [&](int table) { return !seen.insert(groups.find_set(table)).second; });
    if (single.tables.size() > 1) updates.push_back(std::move(single));
  }
  std::ranges::move(pairs, std::back_inserter(updates));
  std::ranges::stable_sort(updates, {},
                           [](const EdgeUpdate& update) { return update.separator[0]; });
  return updates;
}

}  // namespace costshift
