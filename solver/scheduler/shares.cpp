// How much work and memory each subsolver gets. One that expects to close the gap soon, and sooner
// than its rivals, has its shares raised. One whose gap is near theirs returns to its usual share,
// and any other has its share cut. The rule reads no clock and no thread count, except when time
// runs out.
#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "platform/stopwatch.h"
#include "solver/scheduler/scheduler.h"

namespace costshift {

double Scheduler::work_of(const Entry& entry) const {
  const bool is_held_back = is_proof_out_of_reach_ && entry.role() == Role::kSearch;
  return entry.emphasis * entry.share * budget_ /
         (is_held_back ? tuning_.scheduler_search_divisor : 1);
}

/// A round that is too small to keep the threads busy takes as long as the next, and is skipped.
double Scheduler::growth() const {
  const double growth = tuning_.scheduler_growth;
  const bool skips = settings_.skips_rounds && tuning_.has_spare_threads(run_.threads()) &&
                     growth * budget_ < tuning_.scheduler_skipped_budget * run_.threads();
  return skips ? growth * growth : growth;
}

double Scheduler::bytes_of(const Entry& entry) const {
  const Subsolver::Traits& traits = entry.subsolver->traits();
  const bool is_raised = entry.leads && entry.share > traits.shares.usual;
  // What it leaves is what it would leave by taking its usual share several times over.
  return run_.memory().room() *
         (is_raised ? 1 - std::pow(1 - traits.memory, tuning_.scheduler_memory_raise)
                    : traits.memory);
}

/// The loops of a larger round can use more.
int Scheduler::usable_threads(double least) const {
  return static_cast<int>(
      std::min<double>(run_.threads(), std::max(least, budget_ / tuning_.scheduler_busy_budget)));
}

Subsolver::Report Scheduler::best_of(Role role, const Entry* except) const {
  Subsolver::Report best;
  for (const Entry& entry : entries_) {
    if (entry.role() != role || &entry == except) continue;
    best = {std::min(best.bound, entry.report.bound), std::min(best.end, entry.report.end)};
  }
  return best;
}

void Scheduler::review(bool is_whole_round) {
  for (Entry& entry : entries_) {
    if (entry.has_stepped) entry.report = entry.subsolver->end_round();
  }
  if (is_whole_round) {
    is_first_round_ = false;
    for (Entry& entry : entries_) entry.emphasis = 1;
    const double gap = run_.incumbent().gap();
    is_proof_out_of_reach_ = gap > tuning_.scheduler_stalled_gap * std::exchange(last_gap_, gap) &&
                             best_of(Role::kSearch).end > tuning_.scheduler_out_of_reach * budget_;
  }
  for (Entry& entry : entries_) {
    if (entry.has_stepped && entry.report.is_new) update_share(entry);
  }
}

void Scheduler::update_share(Entry& entry) const {
  const Subsolver::Shares& shares = entry.subsolver->traits().shares;
  const Subsolver::Report& own = entry.report;
  const Subsolver::Report rivals = best_of(entry.role(), &entry);
  const double horizon = tuning_.scheduler_horizon * budget_;
  // Better assignments alone end no proof, so they are worth more work only if nothing else does.
  const bool expects_to_end =
      own.end < horizon && (entry.role() != Role::kPrimal || is_proof_out_of_reach_);
  entry.leads = expects_to_end
                    ? own.end <= rivals.end
                    : rivals.end >= horizon && own.bound <= rivals.bound && own.bound < INFINITY;
  const double cutoff = run_.incumbent().cutoff();
  if (entry.leads && expects_to_end) {
    entry.share = std::min(shares.most, std::max(1.0, tuning_.scheduler_raise * entry.share));
  } else if (own.bound - cutoff < tuning_.scheduler_near_gap * (rivals.bound - cutoff)) {
    entry.share = std::max(shares.usual, entry.share / tuning_.scheduler_relax);
  } else {
    entry.share = std::max(shares.least, entry.share / tuning_.scheduler_cut);
  }
}

/// No further round would end in time, so the rest goes to those that can stop at any moment.
StepEnd Scheduler::use_time_left(double rounds_left) {
  const auto step = [&](Entry& entry, double work) {
    Grant grant = grant_for(entry);
    grant.work = work;
    return take_step(entry, grant);
  };
  double work_left = 0;
  std::deque<Entry*> primals;
  Entry* search = nullptr;
  for (Entry& entry : entries_) {
    if (!entry.has_stepped) continue;
    work_left += rounds_left * work_of(entry);
    if (entry.role() == Role::kPrimal) primals.push_back(&entry);
    if (entry.role() == Role::kSearch && entry.leads) search = &entry;
    // A relaxation may lead on a first, hopeful forecast. The time left takes a better bound too.
    if (entry.role() == Role::kRelaxation && entry.leads && entry.report.end < INFINITY &&
        (entry.report.is_passed_on || entry.report.bound < best_of(entry.role(), &entry).bound)) {
      const StepEnd end = step(entry, INFINITY);
      if (end != StepEnd::kFinished) entry.subsolver->pass_on();
      entry.report = entry.subsolver->end_round();
      if (end >= StepEnd::kRestart) return end;
    }
  }
  const bool expects_proof =
      !is_proof_out_of_reach_ &&
      best_of(Role::kSearch).end <= tuning_.scheduler_last_no_proof * work_left;
  const double share =
      expects_proof ? tuning_.scheduler_last_primal : tuning_.scheduler_last_primal_no_proof;
  const double seconds_to_prove = (1 - share) * run_.watchdog().seconds_left();
  while (!primals.empty() && share > 0) {
    Entry* primal = primals.front();
    primals.pop_front();
    if (!primal->subsolver->prepare(grant_for(*primal))) continue;
    primals.push_back(primal);
    const Stopwatch watch;
    if (step(*primal, share * work_left / tuning_.scheduler_last_steps) == StepEnd::kFinished)
      return StepEnd::kFinished;
    if (run_.watchdog().seconds_left() - watch.seconds() < seconds_to_prove) break;
  }
  return search != nullptr ? step(*search, INFINITY) : StepEnd::kGoOn;
}

}  // namespace costshift
