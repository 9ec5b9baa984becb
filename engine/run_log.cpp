#include "engine/run_log.h"

#include <algorithm>
#include <utility>

namespace costshift {
namespace {

PhaseStatistics& statistics_of(Statistics& all, Phase phase) {
  return *std::array{&all.simplify,     &all.order,  &all.tighten, &all.eliminate,
                     &all.local_search, &all.search, &all.sample}[static_cast<int>(phase)];
}

thread_local const RunLog::Credit* innermost_credit = nullptr;

}  // namespace

RunLog::Credit::Credit(RunLog& log, std::string_view subsolver)
    : log_(log),
      subsolver_(log.find_subsolver(subsolver)),
      outer_(std::exchange(innermost_credit, this)) {}

RunLog::Credit::~Credit() {
  innermost_credit = outer_;
}

RunLog::SubsolverScope::~SubsolverScope() {
  const std::lock_guard lock(log_.mutex_);
  log_.record_.statistics.subsolvers[subsolver_].seconds += watch_.seconds();
}

std::size_t RunLog::find_subsolver(std::string_view name) {
  const std::lock_guard lock(mutex_);
  std::vector<SubsolverStatistics>& all = record_.statistics.subsolvers;
  const std::size_t index = std::ranges::find(all, name, &SubsolverStatistics::name) - all.begin();
  if (index == all.size()) all.push_back({std::string(name)});
  return index;
}

void RunLog::record_improvement(bool is_solution) {
  const Credit* credit = innermost_credit;
  while (credit != nullptr && &credit->log_ != this) credit = credit->outer_;
  const std::size_t index = credit != nullptr ? credit->subsolver_ : last_subsolver_.load();
  const std::lock_guard lock(mutex_);
  std::vector<SubsolverStatistics>& all = record_.statistics.subsolvers;
  if (index < all.size()) ++(is_solution ? all[index].solutions : all[index].bounds);
}

void RunLog::enter(Phase phase) {
  bool is_new = false;
  {
    const std::lock_guard lock(mutex_);
    OpenPhase& open = open_[static_cast<int>(phase)];
    if (open.scopes++ == 0) open.watch = Stopwatch();
    is_new = std::exchange(phase_, phase) != phase;
  }
  if (is_new && on_phase_) on_phase_();
}

void RunLog::leave(Phase phase) {
  const std::lock_guard lock(mutex_);
  OpenPhase& open = open_[static_cast<int>(phase)];
  if (--open.scopes == 0) statistics_of(record_.statistics, phase).seconds += open.watch.seconds();
}

Phase RunLog::phase() const {
  const std::lock_guard lock(mutex_);
  return phase_.value_or(Phase::kSimplify);
}

std::optional<int> RunLog::z() const {
  const std::lock_guard lock(mutex_);
  return record_.z;
}

std::optional<int> RunLog::induced_width() const {
  const std::lock_guard lock(mutex_);
  return record_.induced_width;
}

std::string RunLog::checkpoint_error() const {
  const std::lock_guard lock(mutex_);
  return record_.checkpoint_error;
}

void RunLog::record_checkpoint_error(std::string error) {
  const std::lock_guard lock(mutex_);
  record_.checkpoint_error = std::move(error);
}

void RunLog::record_z(int z) {
  const std::lock_guard lock(mutex_);
  record_.z = given_z_.value_or(z);
}

void RunLog::record_order(std::vector<int> order, int width) {
  const std::lock_guard lock(mutex_);
  record_.order = std::move(order);
  record_.induced_width = width;
}

void RunLog::record_sweep(Effort effort) {
  record_effort(Phase::kTighten, effort);
  const std::lock_guard lock(mutex_);
  record_.iterations = record_.iterations.value_or(0) + 1;
}

void RunLog::record_effort(Phase phase, Effort effort) {
  record([&](Statistics& statistics) {
    statistics_of(statistics, phase).work += effort.work;
    statistics_of(statistics, phase).critical_path += effort.critical_path;
  });
}

void RunLog::record(const std::function<void(Statistics&)>& change) {
  const std::lock_guard lock(mutex_);
  change(record_.statistics);
}

void RunLog::fill(Result& result) const {
  const std::lock_guard lock(mutex_);
  result.nodes = nodes_;
  result.z = record_.z;
  result.induced_width = record_.induced_width;
  result.iterations = record_.iterations;
  result.order = record_.order;
  result.statistics = record_.statistics;
}

}  // namespace costshift
