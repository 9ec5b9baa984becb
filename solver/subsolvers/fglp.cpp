// FGLP on the shared problem, whose tables keep the shifted costs. The values that its bound rules
// out are then removed.
#include <algorithm>
#include <utility>

#include "checkpoint/archive.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class Fglp final : public MpeSubsolver {
 public:
  explicit Fglp(SharedState& shared)
      : MpeSubsolver(shared, {"fglp", Shares::fixed(shared.tuning.fglp_share)}) {}

  StepEnd step(const Grant& grant) override {
    // Cluster pursuit's shifts are stronger, and its next problem would undo these.
    const bool sweeps = !std::exchange(shared_.expects_pursuit, false) &&
                        sweeps_since_shrinking_ < tuning_.fglp_most_sweeps;
    if (sweeps && shift_and_prune(grant)) return StepEnd::kRestart;
    const bool has_merged =
        !run_.is_answered() && shared_.current.try_to_merge_twins(2 * grant.budget);
    return has_merged ? StepEnd::kRestart : StepEnd::kGoOn;
  }

  std::string save() const override { return to_bytes(sweeps_since_shrinking_); }
  void load(const std::string& saved) override { from_bytes(saved, sweeps_since_shrinking_); }

 private:
  /// Returns whether the problem shrank.
  bool shift_and_prune(const Grant& grant) {
    ShrinkingProblem& current = shared_.current;
    TighteningPlan plan = tightening_plan(run_.options(), run_.tuning(), INFINITY);
    const double affordable = grant.work / tuning_.sweep_work(current.problem());
    plan.sweeps = plan.sweeps.value_or(
        std::min(std::max(affordable, tuning_.fglp_fewest_sweeps), tuning_.fglp_most_sweeps));
    const TableSet tables =
        run_fglp(current.problem(), plan, grant.bytes, current.incumbent(), run_.monitor());
    const bool shrank = !run_.is_answered() && current.prune(tables, {});
    sweeps_since_shrinking_ = shrank ? 0 : sweeps_since_shrinking_ + *plan.sweeps;
    return shrank;
  }

  int sweeps_since_shrinking_ = 0;
};

}  // namespace

std::unique_ptr<Subsolver> make_fglp(SharedState& shared) {
  return std::make_unique<Fglp>(shared);
}

}  // namespace costshift
