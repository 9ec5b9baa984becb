#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "platform/parallel.h"
#include "platform/stop.h"
#include "search/and_or/worker.h"

namespace costshift {

struct SearchSettings {
  int threads = 1;
  /// For the context cache and the workers together.
  double memory = 1 << 30;
  /// A further cap on the cache.
  double cache_bytes = 1e18;
  /// Nodes between a worker's looks at the others. Tests lower it to force steals.
  std::uint64_t poll_interval = 64;
  /// Null: TBB.
  Executor* executor = nullptr;
  /// If given, nodes are added to it as they are expanded, for others to watch.
  std::atomic<std::uint64_t>* live_nodes = nullptr;
};

struct SearchStatistics : SearchCounts {
  std::uint64_t longest_chain = 0;
  double idle_seconds = 0;
};

/// What the workers of one search share. Workers may call any method but `run` from any thread.
class Team {
 public:
  Team(const SearchSpace& space, const SearchSettings& settings, const Stop& stop);

  /// Runs a started worker to its end, with thieves on all idle threads. After about `node_budget`
  /// nodes, or on a stop request, everyone unwinds with the bounds that they have.
  void run(Worker& leader, double node_budget);

  ContextCache& cache() { return cache_; }
  /// Between runs: makes the cache large enough for this many nodes, as far as memory allows.
  void expect_nodes(double nodes);
  /// Between runs.
  const SearchStatistics& statistics() const { return statistics_; }

  std::uint64_t poll_interval() const { return settings_.poll_interval; }
  bool is_halted() const { return halted_.load() || stop_.requested(); }
  void add_nodes(std::uint64_t nodes);

  /// Changes whenever the limit of some split falls.
  std::uint64_t limit_version() const { return limit_version_.load(); }
  void announce_lower_limit() { ++limit_version_; }

  bool has_idle_thread() const { return busy_.load(std::memory_order_relaxed) < settings_.threads; }
  /// A free worker that must then be launched, or null if none is needed or memory allows no more.
  Worker* recruit();
  void launch(Worker* thief);

 private:
  void drive(Worker* worker);
  Worker* retire(Worker& worker);

  const SearchSpace& space_;
  const SearchSettings settings_;
  const Stop& stop_;
  std::unique_ptr<Executor> own_executor_;
  Executor& executor_;
  std::size_t most_workers_;
  ContextCache cache_;

  alignas(64) std::atomic<int> busy_ = 0;
  std::atomic<bool> halted_ = false;
  std::atomic<std::uint64_t> limit_version_ = 0;
  alignas(64) std::atomic<std::int64_t> nodes_left_ = 0;

  std::mutex mutex_;  // guards the rest
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<Worker*> free_workers_;
  SearchStatistics statistics_;
  double busy_seconds_ = 0;
};

}  // namespace costshift
