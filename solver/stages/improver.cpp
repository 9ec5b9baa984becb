#include "solver/stages/improver.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace costshift {

Improver::Improver(const Reduced& base, int climbers, std::uint64_t seed, double share_of_memory,
                   Incumbent& incumbent, MemoryLedger& memory)
    : base_(base), incumbent_(incumbent) {
  const double bytes = LocalSearch::bytes_per_climber(base.problem);
  climbers_ = static_cast<int>(std::min<double>(climbers, share_of_memory * memory.room() / bytes));
  if (climbers_ < 1) return;
  memory_ = memory.borrow(climbers_ * bytes, "local search");
  search_.emplace(base.problem, climbers_, seed);
  if (incumbent.has_solution()) waiting_.push_back(incumbent_in_base());
}

/// Empty if there is none.
Assignment Improver::incumbent_in_base() const {
  const std::optional<Assignment> whole = incumbent_.whole_assignment();
  if (!whole) return {};
  Assignment reduced = base_.postsolve.reduce(*whole);
  for (int variable = 0; variable < reduced.size(); ++variable) {
    if (reduced[variable] >= base_.problem.domains[variable]) reduced[variable] = 0;
  }
  return reduced;
}

void Improver::join(Crew* crew) {
  if (crew == nullptr || !search_) return;
  crew_ = crew;
  engagement_ = crew->join_local_search(base_.problem, climbers_, view(),
                                        [this] { return incumbent_in_base(); });
}

IncumbentView Improver::view() {
  return {incumbent_, base_, [this](const Assignment& found) { offer(found); }};
}

Assignment Improver::best() {
  while (is_busy_.exchange(true)) std::this_thread::yield();
  const Release release{is_busy_};
  return search_ ? search_->best() : Assignment();
}

void Improver::offer(const Assignment& assignment) {
  constexpr std::size_t kMostWaiting = 8;
  if (search_ && !is_busy_.exchange(true)) {
    const Release release{is_busy_};
    if (search_->offer(assignment)) report_best();
    return;
  }
  incumbent_.offer(base_.postsolve.restore(assignment));
  if (!search_) return;
  const std::lock_guard lock(mutex_);
  if (waiting_.size() == kMostWaiting) waiting_.erase(waiting_.begin());
  waiting_.push_back(assignment);
}

void Improver::take_waiting() {
  std::vector<Assignment> offers;
  {
    const std::lock_guard lock(mutex_);
    offers.swap(waiting_);
  }
  for (const Assignment& assignment : offers) {
    if (search_->offer(assignment)) report_best();
  }
}

void Improver::improve(double work, const Monitor& monitor) {
  constexpr double kWorkBetweenOffers = 5e7;
  monitor.stop.throw_if_requested();
  if (!has_work()) return;
  const RunLog::PhaseScope phase(monitor.log, Phase::kLocalSearch);
  if (is_improving_.exchange(true)) return;
  const Release improving{is_improving_};
  if (crew_ != nullptr) crew_->improve(work);
  while (is_busy_.exchange(true)) std::this_thread::yield();  // an offer is being polished
  const Release release{is_busy_};
  for (double left = work; left > 0 && !monitor.stop.requested() && !incumbent_.is_settled();) {
    const double slice = std::min(left, kWorkBetweenOffers * climbers_);
    take_waiting();
    search_->improve(slice, monitor.stop, [this] { report_best(); });
    monitor.log.record_effort(Phase::kLocalSearch, {slice, slice / climbers_});
    left -= slice;
  }
  take_waiting();
  monitor.stop.throw_if_requested();
}

void Improver::report_best() {
  incumbent_.offer(base_.postsolve.restore(search_->best()));
}

}  // namespace costshift
