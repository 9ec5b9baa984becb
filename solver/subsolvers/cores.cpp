// Cores from CaDiCaL, on the model's constraint form. They suit models of few distinct costs, once
// an assignment is known that pays only a few of them.
#include "constraints/cores.h"

#include <algorithm>
#include <optional>

#include "solver/subsolvers/constraints.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class CoreSubsolver final : public Subsolver {
 public:
  CoreSubsolver(Run& run, ConstraintForm& form)
      : Subsolver({kName, Shares::fixed(run.tuning().cores_share), Role::kFixedShare,
                   run.tuning().sat_memory / 2}),
        run_(run),
        form_(form) {}

  bool prepare(const Grant& grant) override {
    const bool wants_step = !is_done_ && grant.work > 0 && !grant.is_first_round &&
                            (problem_ != nullptr || plan(grant));
    work_ = wants_step ? grant.work : 0;
    return wants_step;
  }

  StepEnd step(const Grant& grant) override {
    const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
    if (!search_) {
      search_.emplace(*problem_, static_cast<int>(run_.tuning().cores_most_paid), run_.tuning(),
                      form_.goal(kName), run_.stop());
    }
    const bool has_more = search_->run(work_, grant.monitor.stop);
    if (!grant.monitor.stop.requested()) work_ = 0;
    form_.offer_bound(search_->bound());
    // The next call may double what it has learnt.
    if (!has_more || search_->learnt_bytes() > room_to_learn_ / 2) {
      is_done_ = true;
      work_ = 0;
      search_.reset();
      memory_ = {};
    }
    return StepEnd::kGoOn;
  }
  bool can_go_on() const override { return work_ > 0; }
  StepEnd go_on(const Grant& grant) override { return step(grant); }

 private:
  static constexpr std::string_view kName = "cores";

  /// Returns whether the model suits it by now, and there is room.
  bool plan(const Grant& grant) {
    const ConstraintProblem* problem = form_.problem(grant.budget);
    if (problem == nullptr) return false;
    const Tuning& tuning = run_.tuning();
    const std::vector<double> costs =
        CoreSearch::distinct_costs(*problem, static_cast<std::size_t>(tuning.cores_most_costs));
    // Without costs this is the work of `sat`, where that runs.
    is_done_ = costs.empty() ? !form_.is_only_form()
                             : costs.size() > tuning.cores_most_costs || !problem->has_whole_costs;
    const double bytes = CoreSearch::bytes(*problem);
    if (is_done_ || 2 * bytes > grant.bytes ||
        (!costs.empty() &&
         form_.goal(kName).most_cost() >= tuning.cores_most_paid * costs.front())) {
      return false;
    }
    room_to_learn_ = (grant.bytes - bytes) / 2;
    memory_ = run_.memory().borrow(bytes + room_to_learn_, "clause learning");
    problem_ = problem;
    return true;
  }

  Run& run_;
  ConstraintForm& form_;
  const ConstraintProblem* problem_ = nullptr;
  MemoryLedger::Loan memory_;
  std::optional<CoreSearch> search_;
  /// Of the step that is prepared and not yet done.
  double work_ = 0;
  double room_to_learn_ = 0;
  bool is_done_ = false;
};

}  // namespace

std::unique_ptr<Subsolver> make_cores(Run& run, ConstraintForm& form) {
  if (run.options().solutions > 1) return nullptr;
  return std::make_unique<CoreSubsolver>(run, form);
}

std::unique_ptr<Subsolver> make_cores(SharedState& shared) {
  return shared.constraints ? make_cores(shared.run, *shared.constraints) : nullptr;
}

}  // namespace costshift
