// How open subproblems leave a search and come back: to a checkpoint, or to another machine.
#include <algorithm>

#include "search/dynamic/hbfs.h"

namespace costshift {

std::vector<Subproblem> Hbfs::unfinished() const {
  std::vector<Subproblem> all(open_.begin(), open_.end());
  for (const auto& [lease, held] : held_) all.insert(all.end(), held.begin(), held.end());
  return all;
}

Hbfs::State Hbfs::state() const {
  std::unique_lock lock(mutex_);
  const std::vector<Subproblem> open = unfinished();
  Assignment best = best_;
  lock.unlock();
  return {flatten(open), std::move(best), work_};
}

void Hbfs::resume(const State& state) {
  if (!state.best.empty()) take_solution(state.best);
  take_on(state.open);
  work_ = state.work;
}

void Hbfs::take_solution(const Assignment& assignment) {
  take_leaf(assignment, network_.score(assignment));
}

std::optional<Hbfs::Lease> Hbfs::lend(std::size_t most, double share) {
  std::unique_lock lock(mutex_);
  if (open_.empty()) {
    has_idle_thread_ = true;
    return std::nullopt;
  }
  const std::size_t spare = 1 + static_cast<std::size_t>(share * open_.size());
  const std::uint64_t number = ++last_lease_;
  const std::vector<Subproblem>& held = held_[number];
  while (held.size() < std::min(most, spare) && !open_.empty()) take(number);
  return Lease{number, flatten(held), spare == 1};
}

void Hbfs::take_back(std::uint64_t lease, const Frontier& left, std::uint64_t nodes) {
  std::vector<Subproblem> subproblems = unflatten(left, control_.chain_links);
  if (settings_.live_nodes != nullptr) *settings_.live_nodes += nodes;
  nodes_ += nodes;
  const std::lock_guard lock(mutex_);
  end_lease(lease, std::move(subproblems));
  taken_back_.notify_one();
}

void Hbfs::take_on(const Frontier& open) {
  const std::lock_guard lock(mutex_);
  std::vector<Subproblem> subproblems = unflatten(open, control_.chain_links);
  open_.reserve(subproblems.size());  // so that nothing fails once the old ones are gone
  open_.clear();
  if (is_root_open_) put_back(std::move(subproblems));
}

Frontier Hbfs::hand_over() {
  const std::lock_guard lock(mutex_);
  Frontier open = flatten(unfinished());
  open_.clear();
  return open;
}

}  // namespace costshift
