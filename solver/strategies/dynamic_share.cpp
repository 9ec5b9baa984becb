#include "solver/strategies/dynamic_share.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "solver/checkpoint/checkpointer.h"

namespace costshift {

namespace {

double count_values(const Problem& problem) {
  return std::accumulate(problem.domains.begin(), problem.domains.end(), 0.0);
}

}  // namespace

DynamicShare::DynamicShare(Run& run) : run_(run) {
  if (run.options().search == Search::kDynamic) share_ = run.tuning().dynamic_most_share;
}

void DynamicShare::save(RoundsProgress& progress) const {
  progress.dynamic_share = share_;
  progress.dynamic_leads = leads_;
}

void DynamicShare::resume(const RoundsProgress& progress, const ShrinkingProblem& base) {
  share_ = progress.dynamic_share;
  leads_ = progress.dynamic_leads;
  saved_ = run_.checkpointer()->saved().dynamic;
  if (saved_ && !plan_start(base.resumed(*saved_->start))) saved_ = nullptr;
}

/// Returns false if there is no room for it.
bool DynamicShare::plan_start(const ShrinkingProblem& start) {
  const Problem& problem = start.problem();
  const bool is_alone = run_.options().search == Search::kDynamic;
  const double least = DynamicProver::bytes(problem);
  const double room = run_.memory().room() * (is_alone ? 0.9 : run_.tuning().dynamic_memory);
  if (!is_alone && least > room) return false;
  bytes_ = least + std::max(0.0, room - least) * (is_alone ? 1 : 0.25);
  memory_ = run_.memory().borrow(bytes_, "the dynamic search");
  start_ = start;
  values_ = count_values(problem);
  first_bound_ = problem.sum_of_maxima();
  gap_ = first_bound_ - run_.incumbent().cutoff();
  return true;
}

double DynamicShare::prepare(const ShrinkingProblem& current, double budget) {
  const Tuning& tuning = run_.tuning();
  work_ = 0;
  if (share_ == 0) return 0;

  // A smaller gap hardens entries, from which exclusions follow.
  const double gap = first_bound_ - run_.incumbent().cutoff();
  if (!(prover_ || saved_) || count_values(current.problem()) < tuning.dynamic_restart * values_ ||
      gap < tuning.dynamic_restart * gap_ / 2) {
    prover_.reset();
    start_.reset();
    saved_ = nullptr;
    memory_ = {};
    // Setting it up must not be most of what it does.
    const bool is_worth_it = run_.options().search == Search::kDynamic ||
                             share_ * budget >= tuning.sweep_work(current.problem());
    if (!is_worth_it || !plan_start(current)) return 0;
  }
  return work_ = share_ * budget;
}

void DynamicShare::search(const std::atomic<double>& work_of_others, const Monitor& monitor) {
  if (work_ == 0 || monitor.stop.requested()) return;
  if (start_) {
    const RunLog::PhaseScope phase(monitor.log, Phase::kSearch);
    prover_ = std::make_unique<DynamicProver>(run_, start_->problem(), start_->incumbent(), bytes_,
                                              saved_.get());
    saved_ = nullptr;
    start_.reset();
  }
  const auto threads = [&] {
    const int others =
        static_cast<int>(std::ceil(run_.threads() * work_of_others / (work_of_others + work_)));
    return std::max(1, run_.threads() - others);
  };
  prover_->advance(work_, threads, monitor);
}

void DynamicShare::review(const Prover& rival, double budget) {
  const Tuning& tuning = run_.tuning();
  if (run_.options().search != Search::kAuto || run_.options().solutions > 1) return;
  if (!prover_) {
    share_ = tuning.dynamic_first_share;
    return;
  }
  const double cutoff = run_.incumbent().cutoff();
  const double end = end_ = prover_->forecast().end;
  const bool has_better_bound = prover_->bound() <= rival.bound();
  const bool is_in_sight = end < tuning.scheduler_horizon * budget;
  leads_ = is_in_sight ? end < rival.forecast().end : has_better_bound;
  if (leads_ && is_in_sight) {
    share_ = std::min(tuning.dynamic_most_share, std::max(1.0, tuning.scheduler_raise * share_));
  } else if (prover_->bound() - cutoff < tuning.scheduler_near_gap * (rival.bound() - cutoff)) {
    share_ = std::max(tuning.dynamic_share, share_ / 2);
  } else {
    share_ = std::max(tuning.dynamic_least_share, share_ / 4);
  }
}

}  // namespace costshift
