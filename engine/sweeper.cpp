#include "engine/sweeper.h"

#include <algorithm>
#include <array>
#include <boost/container/flat_map.hpp>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>

#include "engine/beliefs.h"
#include "engine/scratch.h"
#include "engine/sweep_schedule.h"
#include "graph/shifted_potentials.h"
#include "platform/check.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

/// Equal for two tables exactly if they project alike; none for one that 64 bits cannot describe.
std::optional<std::uint64_t> shape_of(const Scope& scope, const Scope& separator,
                                      const std::vector<int>& domains) {
  const auto is_large = [&](int variable) { return domains[variable] > UINT8_MAX; };
  if (scope.size() > 6 || std::ranges::any_of(scope, is_large)) return std::nullopt;
  std::uint64_t shape = kernels::axes_of(scope, separator);
  for (const int variable : scope) shape = shape << 8 | domains[variable];
  return shape << 8 | scope.size();
}

/// Each task and each wait between tasks has its cost, and a few threads need few. But the critical
/// path grows with the tasks, and must stay short beside a thread's part of the work.
int batches_per_task(std::size_t batches, const Effort& sweep, bool is_sequential) {
  constexpr int kTasksPerThread = 32;
  constexpr double kPathsPerThread = 8;
  const int most = 1 + static_cast<int>(batches) / (kTasksPerThread * concurrency());
  if (most == 1 || concurrency() == 1) return most;
  if (is_sequential) return 1;  // or the wavefront is lost
  const double paths = sweep.work / sweep.critical_path / concurrency();
  return static_cast<int>(std::clamp<double>(paths / kPathsPerThread, 1, most));
}

}  // namespace

Sweeper::Sweeper(TableStore& tables, const std::vector<EdgeUpdate>& updates, const Stop& stop,
                 int streams, bool is_sequential)
    : tables_(tables),
      shifted_(dynamic_cast<ShiftedPotentials*>(&tables)),
      is_active_(tables.count()),
      scratch_(std::make_unique<Scratch>()),
      stop_(stop) {
  SweepSchedule schedule;
  std::vector<Uses> uses(tables.count());
  const auto find_uses = [&] {
    for (int update = 0; update < updates.size(); ++update) {
      for (const int table : updates[update].tables) {
        if (uses[table].first < 0) uses[table].first = update;
        uses[table].last = update;
      }
    }
    std::vector<double> scratch;
    for (int table = 0; table < tables.count(); ++table) {
      stop.throw_if_requested();
      is_active_[table] = uses[table].first >= 0;
      if (!is_active_[table]) inactive_maxima_ += max_entry(tables.read(table, scratch));
    }
  };
  parallel_invoke({[&] {
                     schedule = (is_sequential ? schedule_sequential_sweep : schedule_sweep)(
                         tables, updates);
                   },
                   find_uses});
  effort_ = effort_of(schedule.tasks);

  batches_.resize(schedule.batches.size());
  const auto make_batches = [&] {
    parallel_for(static_cast<int>(batches_.size()), [&](int batch) {
      batches_[batch] = make_batch(schedule.batches[batch], updates, uses);
      if (!is_sequential) return;
      batches_[batch].half =
          batch < schedule.first_backward ? Direction::kForward : Direction::kBackward;
    });
  };
  batches_per_task_ = batches_per_task(batches_.size(), effort_, is_sequential);
  const auto make_graph = [&] {
    graph_ =
        std::make_unique<TaskGraph>(schedule.repeated(kOverlapping, batches_per_task_), streams);
  };
  parallel_invoke({make_graph, make_batches});
}

Sweeper::~Sweeper() = default;

int Sweeper::active_tables() const {
  return static_cast<int>(std::count(is_active_.begin(), is_active_.end(), true));
}

Sweeper::Batch Sweeper::make_batch(const std::vector<int>& chosen,
                                   const std::vector<EdgeUpdate>& updates,
                                   const std::vector<Uses>& uses) const {
  Batch batch;
  batch.starts.reserve(chosen.size() + 1);
  for (const int update : chosen) {
    batch.starts.push_back(batch.starts.back() + updates[update].tables.size());
  }
  batch.members.reserve(batch.starts.back());
  boost::container::flat_map<std::uint64_t, const Projection*> by_shape;
  for (const int update : chosen) {
    stop_.throw_if_requested();
    const Scope& separator = updates[update].separator;
    for (const int table : updates[update].tables) {
      const Scope& scope = tables_.scope(table);
      const std::optional<std::uint64_t> shape = shape_of(scope, separator, tables_.domains());
      const Projection* unshared = nullptr;
      const Projection*& projection = shape ? by_shape[*shape] : unshared;
      if (projection == nullptr)
        projection = &batch.projections.emplace_back(scope, separator, tables_.domains());
      double* scores = shifted_ != nullptr ? shifted_->shifts(table, separator.front())
                                           : tables_.stored(table).data();
      batch.members.push_back(
          {scores, projection, table, uses[table].first == update, uses[table].last == update});
    }
  }
  return batch;
}

void Sweeper::sweep_batch(const Batch& batch, const SweepRule& rule) const {
  const std::size_t count = batch.starts.size() - 1;
  const Member* const members = batch.members.data();
  constexpr std::size_t kLookAhead = 16;
  const Direction direction = batch.half == Direction::kNone ? rule.direction : Direction::kNone;
  const std::size_t last = direction == Direction::kNone ? batch.members.size() : 0;
  std::size_t fetched = 0;
  std::vector<double> scratch;
  for (std::size_t step = 0; step < count && !stop_.requested(); ++step) {
    const std::size_t index = direction == Direction::kBackward ? count - 1 - step : step;
    // Tiny tables lie scattered, and would each be waited for.
    const std::size_t ahead = std::min<std::size_t>(batch.starts[index] + kLookAhead, last);
    for (; fetched < ahead; ++fetched) __builtin_prefetch(members[fetched].scores, 1);
    apply({members + batch.starts[index], members + batch.starts[index + 1]}, rule, batch.half,
          scratch);
  }
}

void Sweeper::overlap_sweeps(std::span<const SweepRule> rules) {
  const Assignment probe = kAudit ? decode(tables_, stop_) : Assignment();
  const double probe_score = kAudit ? tables_.score(probe) : 0;
  const std::size_t tasks_per_sweep = (batches_.size() + batches_per_task_ - 1) / batches_per_task_;
  graph_->run([&](int task) {
    const std::size_t sweep = task / tasks_per_sweep;
    const std::size_t first = task % tasks_per_sweep * batches_per_task_;
    const std::size_t end = std::min(batches_.size(), first + batches_per_task_);
    for (std::size_t batch = first; batch < end && sweep < rules.size(); ++batch) {
      sweep_batch(batches_[batch], rules[sweep]);
    }
  });
  stop_.throw_if_requested();
  check(!kAudit || is_same_score(tables_.score(probe), probe_score, tables_.constant()),
        "a sweep changes no assignment's score");
}

void Sweeper::apply(std::span<const Member> members, const SweepRule& rule, Direction half,
                    std::vector<double>& scratch) const {
  // Tiny updates are many, and finding the thread's scratch would be a good part of their cost.
  std::array<double, 256> small;
  const std::size_t size = members[0].projection->sub_size();
  const std::size_t entries = members.size() * size;
  double* const marginals = entries <= small.size() ? small.data() : scratch_->room_for(entries);
  double* marginal = marginals;
  for (const Member& member : members) {
    const double* scores =
        shifted_ != nullptr ? shifted_->read(member.table, scratch).data() : member.scores;
    soft_marginal(*member.projection, scores, rule.temperature, marginal, &stop_);
    marginal += size;
  }
  if (half != Direction::kNone && rule.temperature == 0) {
    to_sequential_shifts(members, half, marginals);
  } else {
    to_member_shifts(members, rule, marginals);
  }
  // Backwards: the table read last is the likeliest to be in the cache.
  for (auto member = members.rbegin(); member != members.rend(); ++member) {
    marginal -= size;
    if (shifted_ != nullptr) {
      std::transform(marginal, marginal + size, member->scores, member->scores, std::plus());
    } else {
      add(*member->projection, member->scores, marginal, &stop_);
    }
  }
}

void Sweeper::to_member_shifts(std::span<const Member> members, const SweepRule& rule,
                               double* marginals) const {
  const std::size_t size = members[0].projection->sub_size();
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

/// The tables that this half of the sweep will meet again get equal shares of the total. If fewer
/// are to come than have brought costs, the rest waits in a table that is done.
void Sweeper::to_sequential_shifts(std::span<const Member> members, Direction half,
                                   double* marginals) const {
  const auto is_done = [&](const Member& member) {
    return half == Direction::kForward ? member.is_last : member.is_first;
  };
  int coming = 0;
  int brought = 0;
  std::size_t keeper = 0;
  for (std::size_t index = 0; index < members.size(); ++index) {
    const Member& member = members[index];
    const bool is_only_here = member.is_first && member.is_last;
    coming += is_done(member) ? 0 : 1;
    brought += is_done(member) && !is_only_here ? 1 : 0;
    if (is_only_here || (is_done(member) && !is_done(members[keeper]))) keeper = index;
  }
  const double share = 1.0 / std::max({coming, brought, 1});
  const std::size_t size = members[0].projection->sub_size();
  for (double* entries = marginals; entries < marginals + size; ++entries) {
    double total = 0;
    for (std::size_t index = 0; index < members.size(); ++index) total += entries[index * size];
    const double part = round_to_quantum(share * total, tables_.quantum());
    double rest = total;
    for (std::size_t index = 0; index < members.size(); ++index) {
      if (index == keeper) continue;
      const double target = is_done(members[index]) ? 0 : part;
      entries[index * size] = total == kImpossible ? total : target - entries[index * size];
      rest -= target;
    }
    entries[keeper * size] = total == kImpossible ? total : rest - entries[keeper * size];
  }
}

double Sweeper::bound() const {
  std::vector<double> sums(tables_.group_count());
  tables_.for_groups([&](int group, int first, int end) {
    double sum = 0;
    std::vector<double> scratch;
    for (int table = first; table < end && !stop_.requested(); ++table) {
      if (is_active_[table]) sum += max_entry(tables_.read(table, scratch));
    }
    sums[group] = sum;
  });
  stop_.throw_if_requested();
  return tables_.constant() + std::accumulate(sums.begin(), sums.end(), inactive_maxima_);
}

double sweeper_bytes(const TableStore& tables, const std::vector<EdgeUpdate>& updates) {
  // A batch holds one projection for all tables of a shape, which is what those that share a
  // potential have. The updates of a sequential sweep are listed twice.
  const bool shares = dynamic_cast<const ShiftedPotentials*>(&tables) != nullptr;
  const std::size_t member_bytes =
      shares ? 24 * sizeof(double) : sizeof(Projection) + 3 * sizeof(double*);
  double bytes = 0;
  double largest_marginals = 0;
  for (const EdgeUpdate& update : updates) {
    bytes += 3 * sizeof(EdgeUpdate) + update.tables.size() * member_bytes;
    largest_marginals = std::max(
        largest_marginals, update.tables.size() * entry_count(update.separator, tables.domains()));
  }
  return bytes + largest_marginals * sizeof(double);
}

}  // namespace costshift
