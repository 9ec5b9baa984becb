#include "search/and_or/team.h"

#include <algorithm>
#include <chrono>

#include "platform/check.h"
#include "platform/stopwatch.h"

namespace costshift {

Team::Team(const SearchSpace& space, const SearchSettings& settings, const Stop& stop)
    : space_(space),
      settings_(settings),
      stop_(stop),
      own_executor_(settings.executor == nullptr ? make_tbb_executor() : nullptr),
      executor_(settings.executor == nullptr ? *own_executor_ : *settings.executor),
      limits_(limits_for(settings.memory)) {
  grow_cache();
}

Team::Limits Team::limits_for(double memory) const {
  const AndOrTuning& tuning = settings_.tuning;
  const auto workers = static_cast<std::size_t>(
      std::clamp(memory * tuning.and_or_worker_memory / Worker::bytes(space_), 0.0,
                 tuning.and_or_workers_per_thread * settings_.threads));
  const double rest =
      std::max(0.0, memory - space_.bytes() - (workers + 1) * Worker::bytes(space_));
  // The last cache must fit beside the one before it.
  return {workers, std::min(settings_.cache_bytes,
                            rest * tuning.and_or_cache_growth / (tuning.and_or_cache_growth + 1))};
}

bool Team::try_to_fit(double memory) {
  const Limits lower = limits_for(std::min(memory, settings_.memory));
  const bool fits = memory > space_.bytes() + Worker::bytes(space_) &&
                    workers_.size() <= lower.workers &&
                    (lower.cache_bytes == limits_.cache_bytes ||
                     cache_.bytes() * settings_.tuning.and_or_cache_growth <= lower.cache_bytes);
  if (fits) limits_ = lower;
  return fits;
}

/// Fresh pages cost as much as the search itself, so the cache grows only as it fills.
void Team::grow_cache() {
  // Only the last two sizes depend on the memory, so a search that needs neither does not either.
  const double last_but_one = limits_.cache_bytes / settings_.tuning.and_or_cache_growth;
  const double present = std::max<double>(
      cache_.bytes(), settings_.tuning.and_or_cache_first_bytes * settings_.threads / 2);
  const double bytes = last_but_one > 2 * present
                           ? std::min(settings_.tuning.and_or_cache_growth * present, last_but_one)
                           : limits_.cache_bytes;
  const std::lock_guard lock(growth_mutex_);
  ContextCache larger(static_cast<std::size_t>(bytes));
  larger.take_over(cache_, stop_);
  entries_left_ = bytes == limits_.cache_bytes || stop_.requested()
                      ? INT64_MAX / 2
                      : static_cast<std::int64_t>(settings_.tuning.and_or_cache_load *
                                                  (larger.slots() - cache_.slots()));
  if (!stop_.requested()) cache_ = std::move(larger);
  is_crowded_ = false;
}

void Team::make_room(std::size_t entries) {
  for (auto needed = static_cast<std::int64_t>(entries); needed > entries_left_;) {
    const std::int64_t unused = entries_left_;
    grow_cache();
    entries_left_ += unused;
  }
}

void Team::read_quota() {
  const int threads = quota_();
  if (threads == 0) halted_ = true;
  threads_ = std::clamp(threads, 1, settings_.threads);
}

void Team::run(Worker& leader, double node_budget, const Quota& quota) {
  const Stopwatch watch;
  nodes_left_ = static_cast<std::int64_t>(std::min(node_budget, 0x1p62));
  halted_ = false;
  quota_ = quota;
  threads_ = settings_.threads;
  if (has_quota()) read_quota();
  busy_seconds_ = 0;
  has_leader_finished_ = false;
  queue(&leader);
  for (run_ready(); !has_leader_finished_; run_ready()) wait_for_peers();

  const std::lock_guard lock(mutex_);
  statistics_.longest_chain += leader.longest_chain();
  statistics_.idle_seconds += std::max(0.0, watch.seconds() * threads_ - busy_seconds_);
}

void Team::run_ready() {
  while (has_queued_) {
    if (is_crowded_) grow_cache();
    ++busy_;
    executor_.run_and_wait([this] { drive(nullptr); });
  }
}

void Team::wait_for_peers() {
  constexpr std::chrono::milliseconds kPatience(1);
  check(peers_ != nullptr, "a worker waits only for one that is running");
  stop_.throw_if_requested();
  if (has_room_for_task()) peers_->ask_for_work();
  std::unique_lock lock(mutex_);
  queued_.wait_for(lock, kPatience, [this] { return !queue_.empty(); });
}

void Team::add_effort(std::uint64_t nodes, std::uint64_t new_entries) {
  if (settings_.live_nodes != nullptr) *settings_.live_nodes += nodes;
  nodes_ += nodes;
  if ((nodes_left_ -= static_cast<std::int64_t>(nodes)) <= 0) halted_ = true;
  if ((entries_left_ -= static_cast<std::int64_t>(new_entries)) < 0) is_crowded_ = true;
}

void Team::lower_limit(Split& split, double limit) {
  if (split.lower_limit(limit)) ++limit_version_;
}

void Team::expect_solution(Split& split, double error) {
  for (Split* next = &split; next != nullptr;
       next = next->completes_above ? next->above : nullptr) {
    lower_limit(*next, budget_admitting(error));
    if (next->is_remote) peers_->expect_solution(*next, error);
    error += next->error_from_above;
  }
}

Worker* Team::free_worker() {
  if (free_workers_.empty()) {
    return workers_.emplace_back(std::make_unique<Worker>(space_, *this)).get();
  }
  Worker* worker = free_workers_.back();
  free_workers_.pop_back();
  return worker;
}

bool Team::has_room_for_task() const {
  const std::lock_guard lock(mutex_);
  return !free_workers_.empty() || workers_.size() < limits_.workers;
}

Worker* Team::recruit() {
  const std::lock_guard lock(mutex_);
  if (!has_idle_thread() || (free_workers_.empty() && workers_.size() >= limits_.workers)) {
    return nullptr;
  }
  ++busy_;
  return free_worker();
}

void Team::launch(Worker* worker) {
  executor_.spawn([this, worker] { drive(worker); });
}

void Team::queue(Worker* worker) {
  worker->note_wait();
  const std::lock_guard lock(mutex_);
  queue_.push_back(worker);
  has_queued_ = true;
  queued_.notify_one();
}

Worker* Team::next_queued() {
  if (queue_.empty() || is_crowded_) return nullptr;
  Worker* worker = queue_.front();
  queue_.pop_front();
  has_queued_ = !queue_.empty();
  return worker;
}

bool Team::launch_queued() {
  if (!has_queued_) return false;
  const std::lock_guard lock(mutex_);
  while (has_idle_thread()) {
    Worker* worker = next_queued();
    if (worker == nullptr) break;
    ++busy_;
    launch(worker);
  }
  return true;
}

void Team::drive(Worker* worker) {
  const Stopwatch watch;
  while (true) {
    while (worker != nullptr && worker->run()) worker = retire(*worker);
    const std::lock_guard lock(mutex_);
    worker = has_quota() && busy_ > threads_ ? nullptr : next_queued();
    if (worker != nullptr && !has_quota()) continue;
    busy_seconds_ += watch.seconds();
    if (worker != nullptr) return launch(worker);
    --busy_;
    return;
  }
}

/// Returns the worker that this thread should go on with, if any.
Worker* Team::retire(Worker& worker) {
  worker.flush();
  Split* home = worker.home();
  Worker* owner = home != nullptr ? deliver(*home, worker.report()) : nullptr;

  const std::lock_guard lock(mutex_);
  statistics_ += worker.counts();
  if (home != nullptr) {
    free_workers_.push_back(&worker);
  } else {
    has_leader_finished_ = true;
  }
  return owner;
}

/// Returns the owner, if that is now to resume.
Worker* Team::deliver(Split& home, Report report) {
  if (home.is_remote) {
    peers_->send_back(home, std::move(report));
    return nullptr;
  }
  if (report.outcome.exact) {
    lower_limit(home, report.outcome.error);
    expect_solution(home, report.outcome.error);
  }

  const std::lock_guard lock(home.mutex);
  if (!report.outcome.exact) {
    home.floor = std::min(home.floor, report.outcome.error);
  } else if (report.outcome.error < home.best) {
    home.best = report.outcome.error;
    home.solution = std::move(report.solution);
  }
  home.nodes += report.nodes;
  home.longest_chain = std::max(home.longest_chain, report.chain);
  if (const Mark here = mark(); here.recording != nullptr) home.marks.push_back(here);
  return --home.thieves == 0 ? home.waiting : nullptr;
}

void Team::accept(const StolenTask& task, Split& home) {
  Worker* thief = nullptr;
  {
    const std::lock_guard lock(mutex_);
    thief = free_worker();
  }
  thief->start(task, home);
  queue(thief);
}

void Team::take_report(Split& home, Report report) {
  if (Worker* owner = deliver(home, std::move(report))) queue(owner);
}

void Team::learn(const Knowledge& knowledge) {
  for (const Journal::Record& record : knowledge.records) journal_.add(record);
  const std::lock_guard lock(growth_mutex_);
  if (!cache_.is_on()) return;
  std::uint64_t added = 0;
  const std::vector<CacheEntry>& entries = knowledge.entries;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    constexpr std::size_t kAhead = 8;
    if (index + 2 * kAhead < entries.size()) {
      cache_.prefetch(entries[index + 2 * kAhead].key.hash());
      cache_.prefetch_victim(entries[index + kAhead].key.hash());
    }
    added += cache_.store(entries[index]) != ContextCache::Stored::kUpdated ? 1 : 0;
  }
  add_effort(0, added);
}

Knowledge Team::knowledge(std::size_t most_entries) const {
  const std::lock_guard lock(growth_mutex_);
  return {cache_.dearest(most_entries, settings_.poll_interval / 8), journal_.records()};
}

SearchStatistics Team::statistics() const {
  const std::lock_guard lock(mutex_);
  SearchStatistics statistics = statistics_;
  statistics.nodes = nodes_;
  return statistics;
}

}  // namespace costshift
