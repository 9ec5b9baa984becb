#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "platform/parallel.h"
#include "platform/stop.h"
#include "search/and_or/peers.h"
#include "search/and_or/worker.h"
#include "search/tuning.h"

namespace costshift {

struct SearchSettings {
  int threads = 1;
  /// For the context cache and the workers together.
  double memory = 1 << 30;
  /// A further cap on the cache.
  double cache_bytes = 1e18;
  /// Nodes between a worker's looks at the others. What counts as a long subproblem is a multiple
  /// of it. Tests lower it to force steals and records.
  std::uint64_t poll_interval = 64;
  /// Null: TBB.
  Executor* executor = nullptr;
  /// If given, nodes are added to it as they are expanded, for others to watch.
  std::atomic<std::uint64_t>* live_nodes = nullptr;
  AndOrTuning tuning{};
};

struct SearchStatistics : SearchCounts {
  std::uint64_t longest_chain = 0;
  double idle_seconds = 0;
};

/// What the workers of one search share. Any thread may call any method at any time, except where
/// it says otherwise.
class Team {
 public:
  Team(const SearchSpace& space, const SearchSettings& settings, const Stop& stop);

  /// How many threads it may use now, if others use the rest. Any thread may call it.
  using Quota = std::function<int()>;

  // For one thread at a time, and not for workers.

  /// Runs a started worker to its end, with thieves on all idle threads. After about `node_budget`
  /// nodes, at a quota of zero, or on a stop request, everyone unwinds with the bounds that they
  /// have. A stop while only peers are at work throws Interrupted, which ends the use of the team.
  void run(Worker& leader, double node_budget, const Quota& quota = {});
  /// Runs the workers that are ready, until each has finished or must wait.
  void run_ready();
  /// Makes the cache large enough for this many more entries, as far as memory allows.
  void make_room(std::size_t entries);
  /// Lowers its memory to this, unless it already holds too much. Returns whether so.
  bool try_to_fit(double memory);
  /// They must stay for as long as the team runs.
  void join(Peers& peers) { peers_ = &peers; }

  // For workers.

  const SearchSettings& settings() const { return settings_; }
  ContextCache& cache() { return cache_; }
  Journal& journal() { return journal_; }
  /// Null if there are none.
  Peers* peers() const { return peers_; }

  bool is_halted() const { return halted_.load() || stop_.requested(); }
  void add_effort(std::uint64_t nodes, std::uint64_t new_entries = 0);
  /// Under a quota, workers queue up every few polls, so that no task holds a thread for long.
  bool has_quota() const { return static_cast<bool>(quota_); }
  void read_quota();
  /// Workers must then leave their threads, and queue up until the cache has grown.
  bool is_cache_crowded() const { return is_crowded_.load(std::memory_order_relaxed); }

  /// Changes whenever the limit of some split falls.
  std::uint64_t limit_version() const { return limit_version_.load(); }
  void lower_limit(Split& split, double limit);
  /// Some worker below the split holds a solution of this error, and will report it in the end.
  void expect_solution(Split& split, double error);

  bool has_idle_thread() const {
    return busy_.load(std::memory_order_relaxed) < threads_.load(std::memory_order_relaxed);
  }
  /// A free worker that must then be launched, or null if none is needed or memory allows no more.
  Worker* recruit();
  void launch(Worker* worker);
  /// For a worker that is on no thread, and may go on.
  void queue(Worker* worker);
  /// Gives queued workers the idle threads. Returns whether there were any.
  bool launch_queued();

  // For peers.

  bool is_busy() const { return busy_ > 0; }
  bool has_queued() const { return has_queued_; }
  bool has_room_for_task() const;
  /// `home` is a remote split, and must live until its report is sent back.
  void accept(const StolenTask& task, Split& home);
  void take_report(Split& home, Report report);

  void learn(const Knowledge& knowledge);
  /// The journal, and at most this many of the cache's entries.
  Knowledge knowledge(std::size_t most_entries) const;
  SearchStatistics statistics() const;

 private:
  struct Limits {
    std::size_t workers;
    double cache_bytes;
  };

  Limits limits_for(double memory) const;
  void drive(Worker* worker);
  Worker* retire(Worker& worker);
  Worker* deliver(Split& home, Report report);
  void wait_for_peers();
  void grow_cache();
  // These need the mutex.
  Worker* free_worker();
  Worker* next_queued();

  const SearchSpace& space_;
  const SearchSettings settings_;
  const Stop& stop_;
  std::unique_ptr<Executor> own_executor_;
  Executor& executor_;
  Limits limits_;
  Quota quota_;
  Peers* peers_ = nullptr;
  ContextCache cache_;
  /// Keeps those who are no workers out of a cache that is being replaced.
  mutable std::mutex growth_mutex_;
  Journal journal_;

  alignas(64) std::atomic<int> busy_ = 0, threads_ = settings_.threads;
  std::atomic<bool> halted_ = false, is_crowded_ = false, has_queued_ = false;
  std::atomic<std::uint64_t> limit_version_ = 0;
  alignas(64) std::atomic<std::int64_t> nodes_left_ = INT64_MAX;
  /// Of peers too.
  std::atomic<std::uint64_t> nodes_ = 0;
  /// Until the cache is crowded.
  std::atomic<std::int64_t> entries_left_ = 0;

  mutable std::mutex mutex_;  // guards the rest
  std::condition_variable queued_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<Worker*> free_workers_;
  std::deque<Worker*> queue_;
  SearchStatistics statistics_;
  double busy_seconds_ = 0;
  bool has_leader_finished_ = false;
};

}  // namespace costshift
