#include "search/and_or/team.h"

#include <algorithm>

#include "platform/stopwatch.h"

namespace costshift {
namespace {

constexpr double kWorkersShareOfMemory = 0.25;
constexpr double kWorkersPerThread = 64;  // waiting owners keep theirs

}  // namespace

Team::Team(const SearchSpace& space, const SearchSettings& settings, const Stop& stop)
    : space_(space),
      settings_(settings),
      stop_(stop),
      own_executor_(settings.executor == nullptr ? make_tbb_executor() : nullptr),
      executor_(settings.executor == nullptr ? *own_executor_ : *settings.executor),
      most_workers_(static_cast<std::size_t>(
          std::clamp(settings.memory * kWorkersShareOfMemory / Worker::bytes(space), 0.0,
                     kWorkersPerThread * settings.threads))) {}

void Team::expect_nodes(double nodes) {
  constexpr double kSlotsPerNode = 0.25;
  const double room =
      settings_.memory - space_.bytes() - (most_workers_ + 1) * Worker::bytes(space_);
  const double most = std::max(0.0, std::min(room, settings_.cache_bytes));
  const double wanted = std::min(most, (1024 + nodes * kSlotsPerNode) * ContextCache::kSlotBytes);
  // A small cache stays in the processor's own.
  if (wanted < 2.0 * cache_.bytes()) return;
  const double bytes = std::min(most, 2 * wanted);
  if (bytes + cache_.bytes() > room) cache_ = ContextCache();  // the two would not fit together
  ContextCache larger(static_cast<std::size_t>(bytes));
  larger.take_over(cache_, stop_);
  cache_ = std::move(larger);
}

void Team::run(Worker& leader, double node_budget) {
  const Stopwatch watch;
  nodes_left_ = static_cast<std::int64_t>(std::min(node_budget, 0x1p62));
  halted_ = false;
  busy_ = 1;
  busy_seconds_ = 0;
  executor_.run_and_wait([&] { drive(&leader); });
  statistics_.longest_chain += leader.longest_chain();
  statistics_.idle_seconds += std::max(0.0, watch.seconds() * settings_.threads - busy_seconds_);
}

void Team::add_nodes(std::uint64_t nodes) {
  if (settings_.live_nodes != nullptr) *settings_.live_nodes += nodes;
  if ((nodes_left_ -= static_cast<std::int64_t>(nodes)) <= 0) halted_ = true;
}

Worker* Team::recruit() {
  const std::lock_guard lock(mutex_);
  if (!has_idle_thread()) return nullptr;
  if (free_workers_.empty()) {
    if (workers_.size() >= most_workers_) return nullptr;
    free_workers_.push_back(workers_.emplace_back(std::make_unique<Worker>(space_, *this)).get());
  }
  Worker* worker = free_workers_.back();
  free_workers_.pop_back();
  ++busy_;
  return worker;
}

void Team::launch(Worker* thief) {
  executor_.spawn([this, thief] { drive(thief); });
}

void Team::drive(Worker* worker) {
  const Stopwatch watch;
  while (worker != nullptr && worker->run()) worker = retire(*worker);
  const std::lock_guard lock(mutex_);
  busy_seconds_ += watch.seconds();
  --busy_;
}

/// Returns the worker that this thread should go on with, if any.
Worker* Team::retire(Worker& worker) {
  worker.flush_nodes();
  const bool was_thief = worker.is_thief();
  Worker* owner = was_thief ? worker.report_home() : nullptr;
  const std::lock_guard lock(mutex_);
  statistics_ += worker.counts();
  if (was_thief) free_workers_.push_back(&worker);
  return owner;
}

}  // namespace costshift
