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
// A directed sweep carries costs far only within a region, so its regions are the larger.
constexpr double kDirectedRegionEntries = 1 << 17;
constexpr double kRegionEntries = 1 << 15;
constexpr double kMostRegions = 1024;

/// Variables are in pseudo-tree order, so tables that end in nearby variables are near each other.
std::vector<int> assign_regions(const TableSet& tables, const std::vector<EdgeUpdate>& updates,
                                double region_entries) {
  std::vector<double> loads(tables.count(), 0);
  for (const EdgeUpdate& update : updates) {
    for (const int table : update.tables)
      loads[table] += tables.scores(table).size() + kCallEntries;
  }
  const double total = std::accumulate(loads.begin(), loads.end(), 1.0);
  const double count = std::clamp(std::floor(total / region_entries / 2) * 2, 1.0, kMostRegions);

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

std::vector<std::vector<int>> group_updates(const std::vector<EdgeUpdate>& updates,
                                            const std::vector<int>& regions) {
  // Keyed by the distance between regions first, so that the inner batches lead.
  std::map<std::pair<int, int>, std::vector<int>> groups;
  for (int update = 0; update < updates.size(); ++update) {
    const auto [low, high] =
        std::minmax_element(updates[update].tables.begin(), updates[update].tables.end(),
                            [&](int a, int b) { return regions[a] < regions[b]; });
    groups[{regions[*high] - regions[*low], regions[*low]}].push_back(update);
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
                             const std::vector<EdgeUpdate>& updates, int table_count) {
  ConflictGraph conflicts(batches.size());
  std::vector<std::vector<int>> users(table_count);
  for (int batch = 0; batch < batches.size(); ++batch) {
    for (const int update : batches[batch]) {
      for (const int table : updates[update].tables) {
        if (!users[table].empty() && users[table].back() == batch) continue;
        for (const int other : users[table]) boost::add_edge(other, batch, conflicts);
        users[table].push_back(batch);
      }
    }
  }
  return conflicts;
}

/// Where regions have more border than inside, as in proteins: batches of updates of one colour,
/// which share no table.
std::vector<std::vector<int>> group_by_colour(const TableSet& tables,
                                              const std::vector<EdgeUpdate>& updates,
                                              double batch_work) {
  std::vector<std::vector<int>> colours_at(tables.count());
  std::vector<int> last_barred;  // by colour: the last update that could not take it
  std::vector<std::pair<std::size_t, double>> open;  // by colour: its latest batch, and its work
  std::vector<std::vector<int>> batches;
  for (int update = 0; update < updates.size(); ++update) {
    for (const int table : updates[update].tables) {
      for (const int colour : colours_at[table]) last_barred[colour] = update;
    }
    int colour = 0;
    while (colour < last_barred.size() && last_barred[colour] == update) ++colour;
    if (colour == last_barred.size()) {
      last_barred.push_back(update);
      open.emplace_back(0, batch_work);
    }
    auto& [batch, work] = open[colour];
    if (work >= batch_work) {
      open[colour] = {batches.size(), 0};
      batches.emplace_back();
    }
    batches[batch].push_back(update);
    for (const int table : updates[update].tables) {
      colours_at[table].push_back(colour);
      work += tables.scores(table).size() + kCallEntries;
    }
  }
  return batches;
}

SweepSchedule order_batches(const TableSet& tables, const std::vector<EdgeUpdate>& updates,
                            std::vector<std::vector<int>> batches) {
  const ConflictGraph conflicts = find_conflicts(batches, updates, tables.count());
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
    for (const int update : batches[batch]) {
      for (const int table : updates[update].tables) task.add_table(tables.scores(table).size());
    }
    schedule.batches.push_back(std::move(batches[batch]));
  }
  return schedule;
}

}  // namespace

SweepSchedule schedule_sweep(const TableSet& tables, const std::vector<EdgeUpdate>& updates) {
  constexpr double kEnoughParallelism = 12;
  constexpr double kLeastWork = 1 << 18;
  constexpr double kLeastBatchWork = 1 << 14;
  constexpr double kMostBatches = 256;
  double work = 0;
  bool has_only_pairs = true;  // whose order a directed sweep relies on
  for (const EdgeUpdate& update : updates) {
    has_only_pairs = has_only_pairs && update.tables.size() == 2;
    for (const int table : update.tables) work += tables.scores(table).size() + kCallEntries;
  }
  SweepSchedule by_region = order_batches(
      tables, updates,
      group_updates(updates,
                    assign_regions(tables, updates,
                                   has_only_pairs ? kDirectedRegionEntries : kRegionEntries)));
  const Effort effort = effort_of(by_region.tasks);
  if (has_only_pairs || work < kLeastWork ||
      effort.work >= kEnoughParallelism * effort.critical_path)
    return by_region;
  SweepSchedule by_colour = order_batches(
      tables, updates,
      group_by_colour(tables, updates, std::max(kLeastBatchWork, work / kMostBatches)));
  return effort_of(by_colour.tasks).critical_path < effort.critical_path ? std::move(by_colour)
                                                                         : std::move(by_region);
}

}  // namespace costshift
