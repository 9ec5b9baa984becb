#include "engine/sweeper.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "engine/beliefs.h"
#include "engine/scratch.h"
#include "engine/sweep_schedule.h"
#include "platform/check.h"
#include "platform/parallel.h"

namespace costshift {

Sweeper::Sweeper(TableSet& tables, const std::vector<EdgeUpdate>& updates, const Stop& stop)
    : tables_(tables), scratch_(std::make_unique<Scratch>()), stop_(stop) {
  SweepSchedule schedule = schedule_sweep(tables, updates);
  constexpr int kNever = -1;
  std::vector<int> first(tables.count(), kNever);
  std::vector<int> last(tables.count(), kNever);
  std::size_t member_count = 0;
  for (int update = 0; update < updates.size(); ++update) {
    member_count += updates[update].tables.size();
    for (const int table : updates[update].tables) {
      if (first[table] == kNever) first[table] = update;
      last[table] = update;
    }
  }
  members_.reserve(member_count);
  for (const std::vector<int>& batch : schedule.batches) {
    for (const int update : batch) {
      stop.throw_if_requested();
      for (const int table : updates[update].tables) {
        members_.push_back({tables.scores(table).data(),
                            {tables.scope(table), updates[update].separator, tables.domains()},
                            first[table] == update,
                            last[table] == update});
      }
      update_starts_.push_back(members_.size());
    }
    task_starts_.push_back(update_starts_.size() - 1);
  }
  for (int table = 0; table < tables.count(); ++table) {
    stop.throw_if_requested();
    if (first[table] != kNever) {
      active_.push_back(table);
    } else {
      inactive_maxima_ += max_entry(tables.scores(table));
    }
  }
  effort_ = effort_of(schedule.tasks);
  graph_ = std::make_unique<TaskGraph>(repeated(schedule.tasks, kOverlapping));
}

Sweeper::~Sweeper() = default;

void Sweeper::overlap_sweeps(std::span<const SweepRule> rules) {
  const Assignment probe = kAudit ? decode(tables_, stop_) : Assignment();
  const double probe_score = kAudit ? tables_.score(probe) : 0;
  const std::size_t tasks_per_sweep = task_starts_.size() - 1;
  graph_->run([&](int number) {
    if (number / tasks_per_sweep >= rules.size()) return;
    const SweepRule& rule = rules[number / tasks_per_sweep];
    const std::size_t task = number % tasks_per_sweep;
    const std::size_t first = task_starts_[task];
    const std::size_t count = task_starts_[task + 1] - first;
    for (std::size_t step = 0; step < count && !stop_.requested(); ++step) {
      const std::size_t index =
          first + (rule.direction == Direction::kBackward ? count - 1 - step : step);
      apply({members_.data() + update_starts_[index], members_.data() + update_starts_[index + 1]},
            rule);
    }
  });
  stop_.throw_if_requested();
  check(!kAudit || is_same_score(tables_.score(probe), probe_score, tables_.constant()),
        "a sweep changes no assignment's score");
}

void Sweeper::apply(std::span<const Member> members, const SweepRule& rule) const {
  // Tiny updates are many, and finding the thread's scratch would be a good part of their cost.
  std::array<double, 256> small;
  const std::size_t size = members[0].projection.sub_size();
  const std::size_t entries = members.size() * size;
  double* const marginals = entries <= small.size() ? small.data() : scratch_->room_for(entries);
  double* marginal = marginals;
  for (const Member& member : members) {
    soft_marginal(member.projection, member.scores, rule.temperature, marginal, &stop_);
    marginal += size;
  }
  to_member_shifts(members, rule, marginals);
  // Backwards: the table read last is the likeliest to be in the cache.
  for (auto member = members.rbegin(); member != members.rend(); ++member) {
    add(member->projection, member->scores, marginal -= size, &stop_);
  }
}

void Sweeper::to_member_shifts(std::span<const Member> members, const SweepRule& rule,
                               double* marginals) const {
  const std::size_t size = members[0].projection.sub_size();
  const auto is_done = [&](const Member& member) {
    return rule.direction == Direction::kForward ? member.is_last : member.is_first;
  };
  if (rule.direction != Direction::kNone && members.size() == 2 &&
      is_done(members[0]) != is_done(members[1])) {
    const double give = is_done(members[0]) ? 1 : 0;
    return to_shifts(marginals, marginals + size, size, {give, 1 - give, tables_.quantum()});
  }
  const double relaxation = 1 + rule.overshoot / static_cast<double>(members.size() - 1);
  to_averaging_shifts(marginals, members.size(), size, relaxation, tables_.quantum());
}

double Sweeper::bound() const {
  constexpr double kTaskEntries = 1 << 16;
  const double average = 16 + tables_.entries() / (tables_.count() + 1.0);
  const auto grain = static_cast<std::size_t>(1 + kTaskEntries / average);
  // Fixed groups, added in order, give the same bits on any number of threads.
  std::vector<double> sums(active_.size() / grain + 1, 0);
  parallel_for(static_cast<int>(sums.size()), [&](int group) {
    double sum = 0;
    const std::size_t end = std::min(active_.size(), (group + 1) * grain);
    for (std::size_t at = group * grain; at < end && !stop_.requested(); ++at) {
      sum += max_entry(tables_.scores(active_[at]));
    }
    sums[group] = sum;
  });
  stop_.throw_if_requested();
  return tables_.constant() + std::accumulate(sums.begin(), sums.end(), inactive_maxima_);
}

double sweeper_bytes(const TableSet& tables, const std::vector<EdgeUpdate>& updates) {
  double bytes = 0;
  double largest_marginals = 0;
  for (const EdgeUpdate& update : updates) {
    bytes +=
        3 * sizeof(EdgeUpdate) + update.tables.size() * (sizeof(Projection) + 2 * sizeof(double*));
    largest_marginals = std::max(
        largest_marginals, update.tables.size() * entry_count(update.separator, tables.domains()));
  }
  return bytes + largest_marginals * sizeof(double);
}

}  // namespace costshift
