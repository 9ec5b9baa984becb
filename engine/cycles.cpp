#include "engine/cycles.h"

#include <algorithm>
#include <array>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "graph/holders.h"
#include "platform/parallel.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

/// A wider table has too many pairs, and holds its cycles itself.
constexpr std::size_t kWidestTable = 4;

/// Variables whose pairs are worth a task.
constexpr int kVariablesPerTask = 64;

struct Neighbour {
  int variable, table;

  auto operator<=>(const Neighbour&) const = default;
};

/// The variable's neighbours in tables that are not too wide, once for each such table, in order.
std::vector<Neighbour> neighbours_of(int variable, const TableSet& tables, const Holders& holders) {
  std::vector<Neighbour> neighbours;
  neighbours.reserve(holders[variable].size() * (kWidestTable - 1));
  for (const int table : holders[variable]) {
    if (tables.scope(table).size() > kWidestTable) continue;
    for (const int other : tables.scope(table)) {
      if (other != variable) neighbours.push_back({other, table});
    }
  }
  std::ranges::sort(neighbours);
  return neighbours;
}

/// Visits each pair that the variable is the first of, with the tables that hold it.
template <class Visit>
void for_pairs(int variable, const std::vector<Neighbour>& neighbours, const Visit& visit) {
  EdgeUpdate pair{{variable, variable}, {}};
  for (auto next = neighbours.begin(); next != neighbours.end();) {
    pair.separator[1] = next->variable;
    pair.tables.clear();
    for (; next != neighbours.end() && next->variable == pair.separator[1]; ++next) {
      pair.tables.push_back(next->table);
    }
    if (pair.separator[1] > variable) visit(pair);
  }
}

/// Tables that pairs already connect at a variable need only one of them in its update.
std::vector<int> unconnected_tables(std::span<const int> holders,
                                    const std::vector<Neighbour>& neighbours) {
  const auto place = [&](const Neighbour& neighbour) {
    return static_cast<std::size_t>(std::ranges::lower_bound(holders, neighbour.table) -
                                    holders.begin());
  };
  boost::disjoint_sets_with_storage<> groups(holders.size());
  for (std::size_t next = 1; next < neighbours.size(); ++next) {
    if (neighbours[next].variable == neighbours[next - 1].variable)
      groups.union_set(place(neighbours[next]), place(neighbours[next - 1]));
  }
  std::vector<int> tables;
  std::vector<bool> is_seen(holders.size(), false);
  for (std::size_t index = 0; index < holders.size(); ++index) {
    const std::size_t group = groups.find_set(index);
    if (!is_seen[group]) tables.push_back(holders[index]);
    is_seen[group] = true;
  }
  return tables;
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
      : links_(links), starts_(variable_count + 1, 0), steps_(2 * links.size()) {
    for (const Link& link : links) {
      ++starts_[link.x];
      ++starts_[link.y];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int index = static_cast<int>(links.size()) - 1; index >= 0; --index) {
      const Link& link = links[index];
      const int parity = link.disagrees ? 1 : 0;
      steps_[--starts_[link.x]] = {index, 2 * link.y + parity};
      steps_[--starts_[link.y]] = {index, 2 * link.x + parity};
    }
  }

  /// The states of one thread's searches.
  struct Search {
    explicit Search(int variable_count)
        : parents(2 * variable_count, -1), queue(2 * variable_count + 1) {}

    /// -1 for each, between searches.
    std::vector<int> parents;
    std::vector<int> queue;
  };

  /// A shortest frustrated cycle that `closing` ends, or none. The search is breadth first over
  /// pairs of a variable and a parity.
  std::vector<int> cycle_through(int closing, int reach, Search& search) const {
    auto& [parents, queue] = search;
    const int start = 2 * links_[closing].x;
    const int goal = 2 * links_[closing].y + (links_[closing].disagrees ? 0 : 1);
    queue[0] = parents[start] = start;
    int size = 1;
    for (int next = 0; next < size && size < reach && parents[goal] < 0; ++next) {
      const int state = queue[next];
      const int end = starts_[state / 2 + 1];
      for (int step = starts_[state / 2]; step < end && steps_[step].link < closing; ++step) {
        // Whether a state is new is a coin toss, so this does without a branch.
        const int other = steps_[step].state ^ (state & 1);
        const int is_new = parents[other] < 0 ? 1 : 0;
        parents[other] += is_new * (state + 1);
        queue[size] = other;
        size += is_new;
      }
    }
    std::vector<int> cycle;
    for (int state = goal; parents[state] >= 0; state = std::exchange(parents[state], -1)) {
      cycle.push_back(state / 2);
    }
    for (const int state : std::span(queue).first(size)) parents[state] = -1;
    std::vector<int> sorted = cycle;
    std::ranges::sort(sorted);
    if (std::ranges::adjacent_find(sorted) != sorted.end()) cycle.clear();
    return cycle;
  }

 private:
  /// Where a link leads from a state of even parity.
  struct Step {
    int link, state;
  };

  const std::vector<Link>& links_;
  /// By variable, into the steps.
  std::vector<int> starts_;
  std::vector<Step> steps_;
};

std::vector<Link> strong_links(const TableSet& tables, const Holders& holders,
                               const Assignment& assignment, const Stop& stop) {
  const auto add_links = [&](int variable, std::vector<Link>& links) {
    stop.throw_if_requested();
    for_pairs(variable, neighbours_of(variable, tables, holders), [&](const EdgeUpdate& pair) {
      const double gain = preference(tables, pair, assignment);
      if (std::abs(gain) > 1024 * tables.quantum())
        links.push_back({variable, pair.separator[1], gain < 0, std::abs(gain)});
    });
  };
  std::vector<Link> links = parallel_collect<Link>(static_cast<int>(tables.domains().size()),
                                                   kVariablesPerTask, add_links);
  parallel_stable_sort(links, [](const Link& a, const Link& b) { return a.strength > b.strength; });
  return links;
}

using Triangle = std::array<int, 3>;

/// Those of the cycle's triangles that have no table yet; none if one of them is too large.
std::vector<Triangle> missing_triangles(std::span<const int> cycle, const TableSet& tables,
                                        const Holders& holders, double most_entries) {
  std::vector<Triangle> missing;
  // Cutting off the two ends in turn keeps the chords short.
  for (bool from_front = true; cycle.size() >= 3; from_front = !from_front) {
    Triangle triangle{cycle.front(), cycle.back(), cycle[from_front ? 1 : cycle.size() - 2]};
    std::ranges::sort(triangle);
    if (entry_count(triangle, tables.domains()) > most_entries) return {};
    const int rarest =
        std::ranges::min(triangle, {}, [&](int corner) { return holders[corner].size(); });
    const auto is_it = [&](int table) { return std::ranges::equal(tables.scope(table), triangle); };
    if (std::ranges::none_of(holders[rarest], is_it)) missing.push_back(triangle);
    cycle = cycle.subspan(from_front ? 1 : 0, cycle.size() - 1);
  }
  return missing;
}

}  // namespace

std::vector<Scope> frustrated_triangles(const TableSet& tables, const Assignment& assignment,
                                        const CycleSearch& search, const Stop& stop) {
  constexpr std::size_t kGrain = 32;
  const int variable_count = static_cast<int>(tables.domains().size());
  const Holders& holders = tables.holders();
  const std::vector<Link> links = strong_links(tables, holders, assignment, stop);
  const SignedGraph graph(variable_count, links);

  std::set<Triangle> added;
  std::vector<Scope> triangles;
  int taken = 0;
  // The weakest links are the dearest to search from, and are seldom needed.
  const std::size_t wave = std::max(kGrain * concurrency(), links.size() / 8);
  for (std::size_t first = 0; first < links.size() && taken < search.most_cycles; first += wave) {
    std::vector<std::vector<Triangle>> strips(std::min(wave, links.size() - first));
    parallel_ranges(strips.size(), kGrain, [&](std::size_t begin, std::size_t end) {
      SignedGraph::Search own(variable_count);
      for (std::size_t strip = begin; strip < end; ++strip) {
        stop.throw_if_requested();
        strips[strip] = missing_triangles(
            graph.cycle_through(static_cast<int>(first + strip), search.reach, own), tables,
            holders, search.most_triangle_entries);
      }
    });
    for (std::size_t strip = 0; strip < strips.size() && taken < search.most_cycles; ++strip) {
      const std::size_t before = triangles.size();
      for (const Triangle& triangle : strips[strip]) {
        if (added.insert(triangle).second) triangles.emplace_back(triangle.begin(), triangle.end());
      }
      taken += triangles.size() > before ? 1 : 0;
    }
  }
  return triangles;
}

std::vector<EdgeUpdate> pair_updates(const TableSet& tables, const Stop& stop) {
  const Holders& holders = tables.holders();
  const auto add_updates = [&](int variable, std::vector<EdgeUpdate>& updates) {
    stop.throw_if_requested();
    const std::vector<Neighbour> neighbours = neighbours_of(variable, tables, holders);
    std::vector<int> single = unconnected_tables(holders[variable], neighbours);
    if (single.size() > 1) updates.push_back({{variable}, std::move(single)});
    for_pairs(variable, neighbours, [&](const EdgeUpdate& pair) {
      if (pair.tables.size() > 1) updates.push_back(pair);
    });
  };
  return parallel_collect<EdgeUpdate>(static_cast<int>(tables.domains().size()), kVariablesPerTask,
                                      add_updates);
}

}  // namespace costshift
