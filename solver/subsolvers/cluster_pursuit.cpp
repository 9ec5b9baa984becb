// Cluster pursuit on its own copy of the problem, which replaces the shared one once it has shrunk
// far more, or its bound is far better than JGLP's. Local search walks on from what each iteration
// decodes.
#include "solver/stages/cluster_pursuit.h"

#include <algorithm>
#include <utility>

#include "checkpoint/archive.h"
#include "solver/checkpointer.h"
#include "solver/scheduler/side_by_side.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

bool has_far_fewer_variables(const Problem& problem, int than) {
  return 2 * problem.variable_count() < than;
}

class Pursuit final : public MpeSubsolver {
 public:
  Pursuit(SharedState& shared, Shares shares)
      : MpeSubsolver(shared, {"cluster_pursuit", shares, Role::kRelaxation,
                              shared.tuning.pursuit_memory, true}) {}

  bool prepare(const Grant& grant) override {
    if (grant.work < traits().shares.usual / 2 * grant.budget) {  // it is behind for good
      pursuit_.reset();
      memory_ = {};
      room_ = 0;
      return false;
    }
    horizon_ = tuning_.pursuit_horizon * grant.budget;
    if (tuning_.widest(run_.threads()) * grant.budget < tuning_.pursuit_first_budget ||
        grant.search_end < horizon_ || shared_.heuristic.state().is_searching) {
      return false;
    }
    const Problem& current = shared_.current.problem();
    shared_variables_ = current.variable_count();
    if (pursuit_ && has_far_fewer_variables(current, own().variable_count())) pursuit_.reset();
    if (!std::exchange(has_begun_, true) && shared_.first_shifts &&
        start({run_, shared_.base, shared_.local_search.view()}, grant.bytes)) {
      pursuit_->start_from(*shared_.first_shifts);
      is_ahead_ = true;  // as it was in the last proof; JGLP has no bound yet
    }
    if (!pursuit_ && !start(shared_.current, grant.bytes)) return false;
    borrow(grant.bytes);
    if (credit_ + work_of(grant) > pursuit_->iteration_work() / 2) return true;
    credit_ += work_of(grant);
    return false;
  }

  int usable_threads() const override {
    const double threads = 1 + tuning_.sweep_work(own()) / tuning_.pursuit_thread_work;
    return static_cast<int>(std::min<double>(threads, run_.threads()));
  }

  StepEnd step(const Grant& grant) override {
    has_news_ = false;
    // If the round has started again on what it passed on, the others are making headway with that.
    if (has_passed_on_ && grant.is_restart) return StepEnd::kGoOn;
    has_passed_on_ = false;
    credit_ += work_of(grant);
    // Were it to take all of every short run, no search would ever be resumed.
    Checkpointer* checkpointer = run_.checkpointer();
    const double seconds =
        checkpointer != nullptr ? checkpointer->seconds_expected() / 2 : INFINITY;
    const Stopwatch watch;
    Stopwatch unsaved;
    const Stop& pause = grant.monitor.stop;
    const auto run_sweeps = [&](const std::function<void()>& sweeps, double work) {
      sweep_and_walk(sweeps, work, pause);
    };
    while (!pause.requested() && watch.seconds() < seconds &&
           credit_ > pursuit_->iteration_work() / 2 && !run_.incumbent().is_settled() &&
           !own().tables.empty()) {
      const std::optional<double> work = pursuit_->iterate(room_, run_sweeps, pause);
      if (!work) break;
      credit_ -= *work;
      has_news_ = true;
      if (run_.plan() != nullptr && own().domains == shared_.base.problem.domains)
        shared_.pursued = {own(), pursuit_->stage()};
      has_stalled_ = pursuit_->forecast() > horizon_;
      if (has_stalled_) credit_ = std::min(credit_, 0.0);
      has_unsaved_work_ = true;
      if (checkpointer != nullptr && checkpointer->is_stale(unsaved)) save_now(unsaved);
    }
    has_news_ = has_news_ || !pause.requested();
    save_now(unsaved);
    if (grant.rival_bound < INFINITY) is_ahead_ = is_ahead_of(grant.rival_bound);
    return has_shrunk() ? StepEnd::kRestart : StepEnd::kGoOn;
  }

  void pass_on() override {
    shared_variables_ = shared_.current.problem().variable_count();
    const bool is_better = std::exchange(is_ahead_, false) && shared_.has_room_for(own()) &&
                           tuning_.presolve_restart * own().variable_count() <= shared_variables_;
    if (!is_better && !has_shrunk()) return;
    if (has_shrunk()) shared_.heuristic.state() = {};  // the next one is quickly made
    shared_.expects_pursuit = !has_shrunk();
    ShrinkingProblem problem = pursuit_->problem();
    if (problem.order()) {
      problem.set_order(evaluate_order(problem.problem(), problem.order()->variables));
    }
    shared_.replace_current(std::move(problem));
    shared_.builds_on_pursuit = has_passed_on_ = true;
    passed_bound_ = pursuit_->bound();
  }

  Report end_round() override {
    return {.bound = pursuit_->bound(),
            .end = has_stalled_ ? INFINITY : pursuit_->forecast(),
            .is_new = has_news_,
            .is_passed_on = has_passed_on_};
  }

  std::string save() const override {
    return to_bytes(pursuit_ ? std::optional(pursuit_->problem().saved().reduced) : std::nullopt);
  }

  void load(const std::string& saved) override {
    std::optional<Reduced> problem;
    from_bytes(saved, problem);
    if (problem)
      start(shared_.current.resumed({std::move(*problem)}), traits().memory * run_.memory().room());
  }

 private:
  const Problem& own() const { return pursuit_->problem().problem(); }
  double work_of(const Grant& grant) const {
    return grant.work * tuning_.widening_at(grant.budget, run_.threads());
  }
  /// JGLP's gains add to those that it was last given, so from then on a smaller lead will do.
  bool is_ahead_of(double rival_bound) const {
    const double cutoff = run_.incumbent().cutoff();
    const double gap = pursuit_->bound() - cutoff;
    return gap < tuning_.pursuit_far_ahead * (rival_bound - cutoff) ||
           (passed_bound_ && gap < tuning_.pursuit_further_ahead * (*passed_bound_ - cutoff));
  }
  bool has_shrunk() const { return has_far_fewer_variables(own(), shared_variables_); }

  /// Returns false if there is no room for it.
  bool start(const ShrinkingProblem& problem, double granted) {
    const double bytes = ClusterPursuit::bytes(problem.problem());
    has_stalled_ = true;  // until an iteration shows otherwise
    memory_ = {};
    granted += traits().memory * std::exchange(room_, 0);
    if (granted < 2 * bytes) return false;
    most_room_ = tuning_.pursuit_growth * bytes;
    borrow(granted);
    pursuit_.emplace(run_, problem);
    return true;
  }

  /// Its room never falls, since it keeps the triangles that it has.
  void borrow(double granted) {
    room_ = std::max(room_, std::min(granted, most_room_));
    memory_ = {};
    memory_ = run_.memory().borrow(room_, "cluster pursuit");
  }

  void save_now(Stopwatch& unsaved) {
    if (run_.checkpointer() == nullptr || !std::exchange(has_unsaved_work_, false)) return;
    run_.checkpointer()->update_subsolver(traits().name, save());
    unsaved = Stopwatch();
  }

  void sweep_and_walk(const std::function<void()>& sweeps, double work, const Stop& pause) {
    SharedLocalSearch& search = shared_.local_search;
    const auto walk = [&] {
      const RunLog::Credit credit(run_.log(), "local_search");
      search.improve(tuning_.local_share * work, {pause, run_.log()},
                     [&] { return std::max(1, run_.threads() / 2); });
    };
    search.hold_offers();
    run_side_by_side(run_, {sweeps, walk});
    search.release_offers();
  }

  /// Work that it has been given and not yet done: an iteration may take more than a round gives.
  double credit_ = 0;
  /// It has stalled if it expects to need more work than this.
  double horizon_ = 0;
  bool has_begun_ = false, has_stalled_ = false, has_unsaved_work_ = false;
  /// False if its last step had to give way before an iteration ended.
  bool has_news_ = true;
  /// Of its last step: whether it ended far ahead of JGLP, and whether the shared problem was then
  /// replaced.
  bool is_ahead_ = false, has_passed_on_ = false;
  /// Its bound when it last replaced the shared problem.
  std::optional<double> passed_bound_;
  int shared_variables_ = 0;
  double room_ = 0, most_room_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<ClusterPursuit> pursuit_;
};

}  // namespace

/// Triangles change the width of an order and the largest table, and their sweeps follow a plan of
/// their own, so a user who fixes any of those gets none.
std::unique_ptr<Subsolver> make_cluster_pursuit(SharedState& shared) {
  const Options& options = shared.run.options();
  const double first = shared.tuning.pursuit_first_share;
  if (!shared.uses_heuristics() || !shared.run.may_simplify() || !options.order.empty() ||
      options.z || options.iterations || options.schedule != Schedule::kAnnealed || first == 0) {
    return nullptr;
  }
  return std::make_unique<Pursuit>(
      shared, Subsolver::Shares{first, 0, first / 3, shared.tuning.pursuit_most_share});
}

}  // namespace costshift
