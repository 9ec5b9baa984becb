#include "engine/sweep_schedule.h"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/sequential_vertex_coloring.hpp>
#include <boost/range/iterator_range.hpp>
#include <map>
#include <numeric>
#include <utility>

namespace costshift {
namespace {

using ConflictGraph = boost::adjacency_list<boost::setS, boost::vecS, boost::undirectedS>;

constexpr double kCallEntries = 64;  // what a visit to a table costs beyond its entries
constexpr double kRegionEntries = 1 << 17;
constexpr double kMostRegions = 128;

/// Variables are in pseudo-tree order, so tables that end in nearby variables are near each other.
std::vector<int> assign_regions(const TableSet& tables, const std::vector<Match>& matches) {
  std::vector<double> loads(tables.count(), 0);
  for (const Match& match : matches) {
    for (const int table : match.tables) loads[table] += tables.scores(table).size() + kCallEntries;
  }
  const double total = std::accumulate(loads.begin(), loads.end(), 1.0);
  const double count = std::clamp(std::floor(total / kRegionEntries / 2) * 2, 1.0, kMostRegions);

  std::vector<int> sequence(tables.count());
  std::iota(sequence.begin(), sequence.end(), 0);
  std::stable_sort(sequence.begin(), sequence.end(),
                   [&](int a, int b) { return tables.scope(a).back() > tables.scope(b).back(); });
  std::vector<int> regions(tables.count());
  double before = 0;
  for (const int table : sequence) {
    regions[table] = static_cast<int>(before / total * count);
    before += loads[table];
  }
  return regions;
}

std::vector<std::vector<int>> group_matches(const std::vector<Match>& matches,
                                            const std::vector<int>& regions) {
  // Keyed by the distance between regions first, so that the inner batches lead.
  std::map<std::pair<int, int>, std::vector<int>> groups;
  for (int match = 0; match < matches.size(); ++match) {
    const auto [low, high] =
        std::minmax_element(matches[match].tables.begin(), matches[match].tables.end(),
                            [&](int a, int b) { return regions[a] < regions[b]; });
    groups[{regions[*high] - regions[*low], regions[*low]}].push_back(match);
  }
  // Borders with little work share a batch with others from the same region.
  std::vector<std::vector<int>> batches;
  std::map<int, std::size_t> small_batches;
  for (auto& [key, group] : groups) {
    const std::size_t batch = key.first <= 1
                                  ? batches.size()
                                  : small_batches.emplace(key.second, batches.size()).first->second;
    if (batch == batches.size()) batches.emplace_back();
    batches[batch].insert(batches[batch].end(), group.begin(), group.end());
  }
  return batches;
}

ConflictGraph find_conflicts(const std::vector<std::vector<int>>& batches,
                             const std::vector<Match>& matches, int table_count) {
  ConflictGraph conflicts(batches.size());
  std::vector<std::vector<int>> users(table_count);
  for (int batch = 0; batch < batches.size(); ++batch) {
    for (const int match : batches[batch]) {
      for (const int table : matches[match].tables) {
        if (!users[table].empty() && users[table].back() == batch) continue;
        for (const int other : users[table]) boost::add_edge(other, batch, conflicts);
        users[table].push_back(batch);
      }
    }
  }
  return conflicts;
}

}  // namespace

SweepSchedule schedule_sweep(const TableSet& tables, const std::vector<Match>& matches) {
  auto batches = group_matches(matches, assign_regions(tables, matches));
  const ConflictGraph conflicts = find_conflicts(batches, matches, tables.count());
  std::vector<std::size_t> colours(batches.size());
  if (!batches.empty()) boost::sequential_vertex_coloring(conflicts, colours.data());

  std::vector<int> sequence(batches.size());
  std::iota(sequence.begin(), sequence.end(), 0);
  std::stable_sort(sequence.begin(), sequence.end(),
                   [&](int a, int b) { return colours[a] < colours[b]; });
  SweepSchedule schedule;
  std::vector<int> task_of(batches.size());
  for (const int batch : sequence) {
    task_of[batch] = static_cast<int>(schedule.tasks.size());
    TaskGraph::Task& task = schedule.tasks.emplace_back();
    for (const auto other :
         boost::make_iterator_range(boost::adjacent_vertices(batch, conflicts))) {
      if (colours[other] < colours[batch]) task.after.push_back(task_of[other]);
    }
    for (const int match : batches[batch]) {
      for (const int table : matches[match].tables) task.add_table(tables.scores(table).size());
    }
    schedule.batches.push_back(std::move(batches[batch]));
  }
  return schedule;
}

}  // namespace costshift
