#include "solver/strategies/pursuit_share.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/strategies/side_by_side.h"

namespace costshift {

namespace {

bool has_far_fewer_variables(const ShrinkingProblem& a, const ShrinkingProblem& b) {
  return 2 * a.problem().variable_count() < b.problem().variable_count();
}

/// Triangles change the width of an order and the largest table, and their sweeps follow a plan of
/// their own, so a user who fixes any of those gets none.
bool is_allowed(const Run& run) {
  const Options& options = run.options();
  return run.may_simplify() && options.order.empty() && !options.z && !options.iterations &&
         options.schedule == Schedule::kAnnealed;
}

}  // namespace

PursuitShare::PursuitShare(Run& run, SharedLocalSearch& local_search)
    : run_(run),
      local_search_(local_search),
      share_(is_allowed(run) ? run.tuning().pursuit_first_share : 0) {}

/// Returns false if there is no room for it.
bool PursuitShare::start(const ShrinkingProblem& problem, double first_bytes) {
  constexpr double kRoomToGrow = 12;
  has_moved_ = leads_ = false;
  memory_ = {};
  room_ = std::min(kRoomToGrow * first_bytes, run_.tuning().pursuit_memory * run_.memory().room());
  if (room_ < std::max(2 * first_bytes, ClusterPursuit::bytes(problem.problem()))) return false;
  memory_ = run_.memory().borrow(room_, "cluster pursuit");
  pursuit_.emplace(run_, problem);
  return true;
}

void PursuitShare::save(RoundsProgress& progress) const {
  progress.pursuit_share = share_;
  progress.pursuit_leads = leads_;
  if (pursuit_) progress.pursued = pursuit_->problem().saved();
}

void PursuitShare::resume(const RoundsProgress& progress, const ShrinkingProblem& base) {
  if (share_ == 0) return;
  share_ = progress.pursuit_share;
  leads_ =
      progress.pursued &&
      start(base.resumed(*progress.pursued), ClusterPursuit::bytes(progress.current.problem)) &&
      progress.pursuit_leads;
}

bool PursuitShare::runs_beside() const {
  return !has_few_threads(run_) && run_.checkpointer() == nullptr;
}

double PursuitShare::prepare(const ShrinkingProblem& current, double budget, double rival_end) {
  const Tuning& tuning = run_.tuning();
  const double widest = runs_beside() ? tuning.widest(run_.threads()) : 1;
  if (share_ == 0 || widest * budget < tuning.pursuit_first_budget ||
      rival_end < tuning.pursuit_horizon * budget)
    return 0;
  horizon_ = tuning.pursuit_horizon * budget;
  is_patient_ = false;
  if (pursuit_ && has_far_fewer_variables(current, pursuit_->problem())) pursuit_.reset();
  if (!pursuit_ && !start(current, ClusterPursuit::bytes(current.problem()))) return 0;
  credit_ += widest * share_ * budget;
  grow_patient_if_far_ahead();
  return share_ * budget;
}

bool PursuitShare::is_far_ahead() const {
  const double cutoff = run_.incumbent().cutoff();
  return jglp_bound_ < INFINITY &&
         pursuit_->bound() - cutoff < run_.tuning().pursuit_far_ahead * (jglp_bound_ - cutoff);
}

/// No heuristic of this round would then come near it.
void PursuitShare::grow_patient_if_far_ahead() {
  if (!is_far_ahead() || std::exchange(is_patient_, true)) return;
  if (leads_) credit_ += horizon_;
  horizon_ *= run_.tuning().scheduler_raise;
}

void PursuitShare::pursue(const Stop& stop) {
  const auto run_sweeps = [&](const std::function<void()>& sweeps, double work) {
    run_beside_local_search(run_, sweeps, local_search_, run_.tuning().local_share * work,
                            run_.stop());
  };
  while (pursuit_ && !stop.requested() && credit_ > pursuit_->turn_work() / 2 &&
         !run_.incumbent().is_settled() && !pursuit_->problem().problem().tables.empty()) {
    credit_ -= pursuit_->take_turn(room_, run_sweeps);
    has_moved_ = true;
    grow_patient_if_far_ahead();
    if (has_stalled()) credit_ = std::min(credit_, 0.0);
  }
}

void PursuitShare::pursue_until_stalled() {
  credit_ = INFINITY;
  pursue(run_.stop());
}

void PursuitShare::review(double jglp_bound) {
  if (!std::exchange(has_moved_, false)) return;
  const Tuning& tuning = run_.tuning();
  share_ = has_stalled() ? share_ / 3
                         : std::min(tuning.pursuit_most_share, share_ * tuning.scheduler_raise);
  leads_ = pursuit_->bound() < jglp_bound && !has_stalled();
  jglp_bound_ = jglp_bound;
  if (is_far_ahead()) share_ = std::max(share_, 1.0);
  if (pursuit_->bound() < jglp_bound || share_ > tuning.pursuit_first_share / 4) return;
  share_ = 0;
  pursuit_.reset();
  memory_ = {};
}

bool PursuitShare::hand_over(ShrinkingProblem& current) const {
  if (!pursuit_ || !has_far_fewer_variables(pursuit_->problem(), current)) return false;
  current = pursuit_->problem();
  if (current.order())
    current.set_order(evaluate_order(current.problem(), current.order()->variables));
  return true;
}

}  // namespace costshift
