#include "search/and_or/worker.h"

#include <algorithm>
#include <utility>

#include "search/and_or/team.h"

namespace costshift {
namespace {

/// Where sums are not exact (see `Problem::quantum`), a floor can miss the best by a last digit.
bool is_no_higher(double best, double floor) {
  return best < kInfiniteError && best <= floor + std::min(0.25, best * 0x1p-48);
}

}  // namespace

SearchCounts& SearchCounts::operator+=(const SearchCounts& other) {
  nodes += other.nodes;
  steals += other.steals;
  cancelled_nodes += other.cancelled_nodes;
  cache_hits += other.cache_hits;
  cache_evictions += other.cache_evictions;
  late_hits += other.late_hits;
  return *this;
}

Worker::Worker(const SearchSpace& space, Team& team)
    : space_(space),
      team_(team),
      cache_(team.cache()),
      least_cached_work_(static_cast<std::uint64_t>(team.settings().tuning.and_or_least_cached)),
      values_(space.node_of_variable.size() + 1, 0),
      frames_(space.nodes.size()),
      errors_(space.error_count),
      offsets_(space.most_lanes + kOffsetLanes) {}

std::size_t Worker::bytes(const SearchSpace& space) {
  return sizeof(Worker) + space.node_of_variable.size() * sizeof(int) +
         space.nodes.size() * (sizeof(Frame) + 4 * sizeof(Choice)) +
         space.error_count * sizeof(double);
}

void Worker::reset() {
  trail_.clear();
  counts_ = {};
  flushed_nodes_ = 0;
  chain_before_ = 0;
  next_poll_ = team_.settings().poll_interval;
  long_depth_ = 1;
}

void Worker::start(int node, double budget) {
  reset();
  look_ahead(node);
  open(node, budget);
  frames_[node].has_records_below = true;
}

void Worker::start(const StolenTask& task, Split& home) {
  const SearchSpace::Node& layout = space_.nodes[task.node];
  reset();
  std::ranges::copy(task.values, values_.begin());
  std::fill_n(&errors_[layout.first_error], layout.domain, kInfiniteError);
  errors_[layout.first_error + task.value] = stolen_error_ = task.error;
  frames_[task.node].known = {task.error, false};
  open(task.node, task.limit);
  frames_[task.node].has_records_below = true;
  chain_before_ = task.chain;
  seen_limit_version_ = UINT64_MAX;  // the limit may have fallen on the way
  home_ = &home;
}

/// Scores the node's values under the present path, and returns a lower bound on its error.
inline double Worker::look_ahead(std::uint32_t node) {
  const SearchSpace::Node& layout = space_.nodes[node];
  Frame& frame = frames_[node];
  std::uint32_t* offsets = offsets_.data();
  for (std::uint32_t group = layout.first_group; group < layout.group_end; ++group) {
    const auto [first_row, row_count] = space_.groups[group];
    space_.kernel(space_.row_variables.data() + first_row, space_.rows.data() + first_row,
                  row_count, values_.data(), offsets + (group - layout.first_group) * kOffsetLanes);
  }

  const std::uint32_t table_count = layout.held + layout.promised;
  if (layout.key_lanes > 0 && cache_.is_on()) {
    const std::uint32_t* key = offsets + table_count;
    frame.key.low = std::uint64_t{node} << 32 | key[0];
    frame.key.high = std::uint64_t{layout.key_lanes > 2 ? key[2] : 0} << 32 |
                     (layout.key_lanes > 1 ? key[1] : 0);
    frame.hash = frame.key.hash();
    cache_.prefetch(frame.hash);
  }

  const double* const* tables = space_.tables.data() + layout.first_table;
  double promise = 0;
  for (std::uint32_t table = layout.held; table < table_count; ++table) {
    promise += tables[table][offsets[table]];
  }
  double* errors = &errors_[layout.first_error];
  double least = 0;
  if (layout.domain == 2) {
    double first = promise;
    double second = promise;
    for (std::uint32_t table = 0; table < layout.held; ++table) {
      const double* row = tables[table] + offsets[table];
      first -= row[0];
      second -= row[1];
    }
    errors[0] = first;
    errors[1] = second;
    least = std::min(first, second);
  } else {
    least = kInfiniteError;
    for (std::uint32_t value = 0; value < layout.domain; ++value) {
      double error = promise;
      for (std::uint32_t table = 0; table < layout.held; ++table) {
        error -= tables[table][offsets[table] + value];
      }
      errors[value] = error;
      least = std::min(least, error);
    }
  }

  frame.known = {least, false};
  return least;
}

/// Asks the cache about a node after its look ahead. Returns by how much its lower bound rose.
inline double Worker::recall(std::uint32_t node) {
  if (space_.nodes[node].key_lanes == 0 || !cache_.is_on()) return 0;
  Frame& frame = frames_[node];
  const std::optional<Outcome> hit = cache_.find(frame.key, frame.hash);
  if (!hit) {
    cache_.prefetch_victim(frame.hash);
    return 0;
  }
  ++counts_.cache_hits;
  return hit->error - std::exchange(frame.known, *hit).error;
}

void Worker::open(std::uint32_t node, double budget) {
  Frame& frame = frames_[node];
  frame.limit = budget;
  frame.best = frame.floor = kInfiniteError;
  frame.first_choice = frame.best_end = trail_.size();
  frame.nodes_before = counts_.nodes;
  path_.push_back(node);
}

inline void Worker::abandon(Frame& frame) {
  frame.floor = std::min(frame.floor, frame.sum);
  trail_.erase(trail_.begin() + frame.best_end, trail_.end());
}

/// All children of the value are solved, and it is the best so far.
void Worker::accept(std::uint32_t node) {
  Frame& frame = frames_[node];
  trail_.erase(trail_.begin() + frame.first_choice, trail_.begin() + frame.best_end);
  trail_.push_back({static_cast<int>(node), values_[space_.nodes[node].variable], 0});
  frame.best_end = trail_.size();
  frame.limit = frame.best = frame.sum;
  if (frame.split) team_.lower_limit(*frame.split, frame.limit);
}

/// Goes on with the value under way: down to its next open child, or to its end.
inline void Worker::next_child(std::uint32_t node) {
  Frame& frame = frames_[node];
  if (!(frame.sum < frame.limit)) return abandon(frame);
  while (frame.next_child < space_.nodes[node].child_end) {
    const std::uint32_t child = frame.next_child++;
    const Outcome known = frames_[child].known;
    if (!known.exact) return open(child, frame.limit - (frame.sum - known.error));
    trail_.push_back({static_cast<int>(child), Choice::kDeferred, known.error});
  }
  accept(node);
}

/// Expands the untried value of least error. Returns false if none is worth it.
inline bool Worker::try_next_value(std::uint32_t node) {
  const SearchSpace::Node& layout = space_.nodes[node];
  Frame& frame = frames_[node];
  double* errors = &errors_[layout.first_error];
  std::uint32_t value = 0;
  if (layout.domain == 2) {
    value = errors[1] < errors[0] ? 1 : 0;
  } else {
    value = std::min_element(errors, errors + layout.domain) - errors;
  }
  double sum = errors[value];
  if (!(sum < frame.limit)) {
    frame.floor = std::min(frame.floor, sum);
    return false;
  }
  errors[value] = kInfiniteError;
  values_[layout.variable] = static_cast<int>(value);
  ++counts_.nodes;
  // The cache is asked last, when it has had time to fetch, and only if the tables leave hope.
  for (auto child = layout.first_child; child < layout.child_end && sum < frame.limit; ++child) {
    sum += look_ahead(child);
  }
  for (auto child = layout.first_child; child < layout.child_end && sum < frame.limit; ++child) {
    sum += recall(child);
  }
  frame.sum = sum;
  frame.next_child = layout.first_child;
  next_child(node);
  return true;
}

inline Outcome Worker::close(std::uint32_t node) {
  const Frame& frame = frames_[node];
  path_.pop_back();
  const bool exact = is_no_higher(frame.best, frame.floor);
  const Outcome outcome{exact ? frame.best : std::max(frame.floor, frame.known.error), exact};
  // The first node of a thief's path stands for one of its values only.
  const std::uint64_t work = counts_.nodes - frame.nodes_before;
  if (space_.nodes[node].key_lanes > 0 && work >= least_cached_work_ && !path_.empty() &&
      cache_.is_on()) {
    const ContextCache::Stored stored = cache_.store({frame.key, outcome, work});
    new_entries_ += stored != ContextCache::Stored::kUpdated ? 1 : 0;
    counts_.cache_evictions += stored == ContextCache::Stored::kEvicted ? 1 : 0;
    if (work >= least_shared_work_) unshared_.entries.push_back({frame.key, outcome, work});
  }
  return outcome;
}

Outcome Worker::close_plainly(std::uint32_t node) {
  return close(node);
}

bool Worker::run() {
  if (!awaited_.empty()) follow(std::exchange(awaited_, {}));
  while (true) {
    if (counts_.nodes >= next_poll_ && !poll()) return false;
    const std::uint32_t node = path_.back();
    if (try_next_value(node)) continue;
    if (frames_[node].split && !collect_thieves(frames_[node])) return false;

    const Outcome outcome = path_.size() > long_depth_ ? close(node) : close_long(node);
    if (path_.empty()) {
      outcome_ = outcome;
      outcome_work_ = counts_.nodes - frames_[node].nodes_before;
      return true;
    }
    Frame& parent = frames_[path_.back()];
    parent.sum = (parent.sum - frames_[node].known.error) + outcome.error;
    if (outcome.exact) {
      next_child(path_.back());
    } else {
      abandon(parent);
    }
  }
}

}  // namespace costshift
