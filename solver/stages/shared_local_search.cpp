#include "solver/stages/shared_local_search.h"

#include <algorithm>
#include <functional>
#include <thread>
#include <utility>

namespace costshift {

SharedLocalSearch::SharedLocalSearch(const Reduced& base, int workers, std::uint64_t seed,
                                     const Tuning& tuning, double share_of_memory,
                                     Incumbent& incumbent, MemoryLedger& memory)
    : base_(base), tuning_(tuning), incumbent_(incumbent) {
  const double bytes = LocalSearch::bytes_per_worker(base.problem);
  workers_ = static_cast<int>(std::min<double>(workers, share_of_memory * memory.room() / bytes));
  if (workers_ < 1) return;
  memory_ = memory.borrow(workers_ * bytes, "local search");
  search_.emplace(base.problem, workers_, seed, tuning);
  if (!incumbent.has_solution()) return;
  const Assignment start = incumbent_in_base();
  keep_waiting(start, base.problem.score(start));
}

Assignment SharedLocalSearch::incumbent_in_base() const {
  const std::optional<Assignment> whole = incumbent_.whole_assignment();
  if (!whole) return {};
  Assignment reduced = base_.postsolve.reduce(*whole);
  for (int variable = 0; variable < reduced.size(); ++variable) {
    if (reduced[variable] >= base_.problem.domains[variable]) reduced[variable] = 0;
  }
  return reduced;
}

void SharedLocalSearch::join(HelperRanks* helper_ranks) {
  if (helper_ranks == nullptr || !search_) return;
  helper_ranks_ = helper_ranks;
  participation_ = helper_ranks->join_local_search(base_.problem, workers_, view(),
                                                   [this] { return incumbent_in_base(); });
}

IncumbentView SharedLocalSearch::view() {
  return {incumbent_, base_, std::bind_front(&SharedLocalSearch::offer, this)};
}

SharedLocalSearch::Release SharedLocalSearch::acquire() {
  while (is_busy_.exchange(true)) std::this_thread::yield();  // an offer is being polished
  return {is_busy_};
}

Assignment SharedLocalSearch::best() {
  const Release release = acquire();
  return search_ ? search_->best() : Assignment();
}

void SharedLocalSearch::offer(const Assignment& assignment, double score) {
  if (search_ && holders_ == 0 && !is_busy_.exchange(true)) {
    const Release release{is_busy_};
    if (search_->offer(assignment)) report_best();
    return;
  }
  incumbent_.offer(base_.postsolve.restore(assignment));
  if (search_) keep_waiting(assignment, score);
}

void SharedLocalSearch::keep_waiting(const Assignment& assignment, double score) {
  const std::lock_guard lock(mutex_);
  waiting_.emplace(score, assignment);
  if (waiting_.size() > tuning_.local_most_waiting) waiting_.erase(waiting_.begin());
}

void SharedLocalSearch::take_waiting() {
  if (holders_ > 0) return;
  std::vector<Assignment> offers;
  {
    const std::lock_guard lock(mutex_);
    while (!waiting_.empty()) offers.push_back(waiting_.extract(waiting_.begin()).value().second);
  }
  if (search_->offer_all(std::move(offers))) report_best();
}

void SharedLocalSearch::improve(double work, const Monitor& monitor,
                                const std::function<int()>& most_workers) {
  monitor.stop.throw_if_requested();
  if (!has_work()) return;
  const RunLog::PhaseScope phase(monitor.log, Phase::kLocalSearch);
  if (is_improving_.exchange(true)) return;
  const Release improving{is_improving_};
  if (helper_ranks_ != nullptr) helper_ranks_->improve(work);
  const Release release = acquire();
  for (double left = work; left > 0 && !monitor.stop.requested() && !incumbent_.is_settled();) {
    const int workers = most_workers ? std::min(workers_, most_workers()) : workers_;
    const double slice = std::min(left, tuning_.local_offer_interval * workers);
    take_waiting();
    search_->improve(
        slice, monitor.stop, [this] { report_best(); }, workers);
    monitor.log.record_effort(Phase::kLocalSearch, {slice, slice / workers});
    left -= slice;
  }
  take_waiting();
  monitor.stop.throw_if_requested();
}

void SharedLocalSearch::release_offers() {
  --holders_;
  if (!has_work() || is_busy_.exchange(true)) return;  // whoever is searching will take them
  const Release release{is_busy_};
  take_waiting();
}

void SharedLocalSearch::report_best() {
  incumbent_.offer(base_.postsolve.restore(search_->best()));
}

}  // namespace costshift
