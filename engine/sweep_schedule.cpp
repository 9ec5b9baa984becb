#include "engine/sweep_schedule.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr double kCallEntries = 64;  // what a visit to a table costs beyond its entries
// A directed sweep carries costs far only within a region, so its regions are the larger.
constexpr double kDirectedRegionEntries = 1 << 16;
constexpr double kRegionEntries = 1 << 15;
constexpr double kMostRegions = 256;
constexpr double kBorderBatchesPerRegion = 4;
constexpr int kColours = 64;

struct Regions {
  std::vector<int> of_table;
  int count = 1;
  double entries_each = 0;
};

/// What a schedule needs to know, in flat lists. All threads gather it from the scattered scopes
/// and updates, which would take one thread longer than its passes over these lists do.
class Visits {
 public:
  Visits(const TableStore& tables, const std::vector<EdgeUpdate>& updates)
      : variable_count_(tables.domains().size()),
        tables_(tables.count()),
        starts_(updates.size() + 1, 0) {
    constexpr std::size_t kGrain = 2048;
    for (std::size_t update = 0; update < updates.size(); ++update)
      starts_[update + 1] = starts_[update] + updates[update].tables.size();
    visited_.resize(starts_.back());
    parallel_ranges(updates.size(), kGrain, [&](std::size_t begin, std::size_t end) {
      int* next = visited_.data() + starts_[begin];
      for (std::size_t update = begin; update < end; ++update)
        next = std::ranges::copy(updates[update].tables, next).out;
    });
    parallel_ranges(tables_.size(), kGrain, [&](std::size_t begin, std::size_t end) {
      for (auto table = static_cast<int>(begin); table < end; ++table)
        tables_[table] = {static_cast<double>(tables.size(table)), tables.scope(table).back()};
    });
  }

  std::size_t variable_count() const { return variable_count_; }
  int table_count() const { return static_cast<int>(tables_.size()); }
  int update_count() const { return static_cast<int>(starts_.size()) - 1; }
  std::span<const int> tables_of(int update) const {
    return {visited_.data() + starts_[update], visited_.data() + starts_[update + 1]};
  }
  double entries(int table) const { return tables_[table].entries; }
  /// Of one visit, in entries.
  double load(int table) const { return entries(table) + kCallEntries; }
  int last_variable(int table) const { return tables_[table].last_variable; }

 private:
  struct Visited {
    double entries;
    int last_variable;
  };

  std::size_t variable_count_;
  std::vector<Visited> tables_;
  std::vector<std::size_t> starts_;
  std::vector<int> visited_;
};

/// Variables are in pseudo-tree order, so tables that end in nearby variables are near each other.
Regions cut_regions(const Visits& visits) {
  std::vector<double> loads(visits.table_count(), 0);
  bool has_only_pairs = true;  // whose order a directed sweep relies on
  for (int update = 0; update < visits.update_count(); ++update) {
    has_only_pairs = has_only_pairs && visits.tables_of(update).size() == 2;
    for (const int table : visits.tables_of(update)) loads[table] += visits.load(table);
  }
  // By variable: the load of the tables that end in a later one.
  std::vector<double> before(visits.variable_count(), 0);
  for (int table = 0; table < visits.table_count(); ++table) {
    before[visits.last_variable(table)] += loads[table];
  }
  const double total = std::accumulate(before.begin(), before.end(), 1.0);
  std::exclusive_scan(before.rbegin(), before.rend(), before.rbegin(), 0.0);

  const double least = has_only_pairs ? kDirectedRegionEntries : kRegionEntries;
  const double count = std::clamp(std::floor(total / least / 2) * 2, 1.0, kMostRegions);
  Regions regions{std::vector<int>(visits.table_count()), static_cast<int>(count), total / count};
  for (int table = 0; table < visits.table_count(); ++table) {
    double& start = before[visits.last_variable(table)];
    regions.of_table[table] = static_cast<int>(start / total * count);
    start += loads[table];
  }
  return regions;
}

/// Updates of one colour share no table, except that the last colour takes all that fit no other.
std::array<std::vector<int>, kColours> colour(const std::vector<int>& chosen,
                                              const Visits& visits) {
  std::array<std::vector<int>, kColours> by_colour;
  std::vector<std::uint64_t> colours_at(visits.table_count(), 0);
  for (const int update : chosen) {
    std::uint64_t taken = 0;
    for (const int table : visits.tables_of(update)) taken |= colours_at[table];
    const int own = std::min(std::countr_one(taken), kColours - 1);
    for (const int table : visits.tables_of(update)) colours_at[table] |= std::uint64_t{1} << own;
    by_colour[own].push_back(update);
  }
  return by_colour;
}

std::vector<std::vector<int>> make_batches(const Visits& visits) {
  const Regions regions = cut_regions(visits);
  std::vector<std::vector<int>> batches(regions.count);
  std::vector<int> crossing;
  for (int update = 0; update < visits.update_count(); ++update) {
    const std::span<const int> own = visits.tables_of(update);
    const int region = regions.of_table[own[0]];
    const bool is_inside =
        std::ranges::all_of(own, [&](int table) { return regions.of_table[table] == region; });
    (is_inside ? batches[region] : crossing).push_back(update);
  }
  std::erase_if(batches, [](const std::vector<int>& batch) { return batch.empty(); });

  const double full = regions.entries_each / kBorderBatchesPerRegion;
  double filled = full;
  for (const std::vector<int>& alike : colour(crossing, visits)) {
    // A batch of two colours would wait for the one and hold up the other.
    if (filled > full / kBorderBatchesPerRegion) filled = full;
    for (const int update : alike) {
      if (filled >= full) {
        batches.emplace_back();
        filled = 0;
      }
      batches.back().push_back(update);
      for (const int table : visits.tables_of(update)) filled += visits.load(table);
    }
  }
  return batches;
}

/// Runs of consecutive updates. None spans a place where the sequence jumps, as from one row of an
/// image to the next, since it would wait for the whole row before it.
std::vector<std::vector<int>> make_runs(const Visits& visits) {
  std::vector<std::vector<int>> runs;
  std::vector<int> last_users(visits.table_count(), -1);
  double entries = 0;
  for (int first = 0, update = 0; update <= visits.update_count(); ++update) {
    const auto follows = [&](int table) { return last_users[table] == update - 1; };
    const bool is_end = update == visits.update_count();
    if (is_end || (entries >= kDirectedRegionEntries / 4 &&
                   std::ranges::none_of(visits.tables_of(update), follows))) {
      const double count =
          std::min<double>(update - first, std::ceil(entries / kDirectedRegionEntries));
      const std::size_t start = runs.size();
      runs.resize(start + static_cast<std::size_t>(count));
      for (int member = first; member < update; ++member) {
        runs[start + static_cast<std::size_t>(count * (member - first) / (update - first))]
            .push_back(member);
      }
      first = update;
      entries = 0;
    }
    if (is_end) break;
    for (const int table : visits.tables_of(update)) {
      last_users[table] = update;
      entries += visits.load(table);
    }
  }
  return runs;
}

/// Fills in the tasks for the schedule's batches.
SweepSchedule with_waits(SweepSchedule schedule, const Visits& visits) {
  constexpr int kNone = -1;
  const int count = static_cast<int>(schedule.batches.size());
  schedule.tasks.resize(count);
  schedule.after_last_sweep.resize(count);
  std::vector<int> last_users(visits.table_count(), kNone);
  std::vector<int> last_waiters(count, kNone);  // so that each wait is listed once
  std::vector<std::pair<int, int>> first_uses;
  for (int task = 0; task < count; ++task) {
    for (const int update : schedule.batches[task]) {
      for (const int table : visits.tables_of(update)) {
        schedule.tasks[task].add_table(visits.entries(table));
        const int earlier = std::exchange(last_users[table], task);
        if (earlier == kNone) {
          first_uses.emplace_back(task, table);
        } else if (earlier != task && std::exchange(last_waiters[earlier], task) != task) {
          schedule.tasks[task].after.push_back(earlier);
        }
      }
    }
  }
  std::ranges::fill(last_waiters, kNone);
  for (const auto& [task, table] : first_uses) {
    if (std::exchange(last_waiters[last_users[table]], task) == task) continue;
    schedule.after_last_sweep[task].push_back(last_users[table]);
  }
  return schedule;
}

}  // namespace

SweepSchedule schedule_sweep(const TableStore& tables, const std::vector<EdgeUpdate>& updates) {
  const Visits visits(tables, updates);
  return with_waits({make_batches(visits)}, visits);
}

SweepSchedule schedule_sequential_sweep(const TableStore& tables,
                                        const std::vector<EdgeUpdate>& updates) {
  const Visits visits(tables, updates);
  SweepSchedule schedule{make_runs(visits)};
  schedule.first_backward = schedule.batches.size();
  for (std::size_t run = schedule.first_backward; run-- > 0;) {
    std::vector<int> reversed(schedule.batches[run].rbegin(), schedule.batches[run].rend());
    schedule.batches.push_back(std::move(reversed));
  }
  return with_waits(std::move(schedule), visits);
}

std::vector<TaskGraph::Task> SweepSchedule::repeated(int sweeps, int run) const {
  const int count = (static_cast<int>(tasks.size()) + run - 1) / run;
  std::vector<TaskGraph::Task> all(static_cast<std::size_t>(count) * sweeps);
  std::vector<int> last_waiters(all.size(), -1);
  for (int first = 0; first < all.size(); first += count) {
    for (int task = 0; task < tasks.size(); ++task) {
      const int own = first + task / run;
      const auto wait_for = [&](int other) {
        if (other >= 0 && other != own && std::exchange(last_waiters[other], own) != own)
          all[own].after.push_back(other);
      };
      all[own].effort += tasks[task].effort;
      for (const int earlier : tasks[task].after) wait_for(first + earlier / run);
      for (const int earlier : after_last_sweep[task]) wait_for(first - count + earlier / run);
    }
  }
  return all;
}

}  // namespace costshift
