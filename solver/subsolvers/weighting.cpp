// Constraint weighting, on the model's constraint form. Each thread has a walk of its own.
#include "constraints/weighting.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>

#include "platform/parallel.h"
#include "solver/subsolvers/constraints.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class WeightingSubsolver final : public Subsolver {
 public:
  WeightingSubsolver(Run& run, ConstraintForm& form, Shares shares)
      : Subsolver({kName, shares, Role::kPrimal, run.tuning().local_memory}),
        run_(run),
        form_(form) {}

  bool prepare(const Grant& grant) override {
    if (problem_ != nullptr) return !run_.incumbent().is_settled();
    if (grant.work == 0 || (grant.is_first_round && !form_.is_natural_form())) return false;
    const ConstraintProblem* problem = form_.problem(grant.budget);
    if (problem == nullptr) return false;
    const double shared = WeightedState::Index::bytes(*problem);
    const double each = WeightingSearch::bytes(*problem);
    most_walks_ = static_cast<int>(
        std::clamp<double>((grant.bytes - shared) / (each + 1), 0, run_.threads()));
    if (most_walks_ == 0) return false;
    memory_ = run_.memory().borrow(shared + most_walks_ * each, "local search");
    problem_ = problem;
    least_cost_ = problem->least_positive_cost();
    return true;
  }

  StepEnd step(const Grant& grant) override {
    const RunLog::PhaseScope phase(run_.log(), Phase::kLocalSearch);
    if (!index_) index_.emplace(*problem_);
    for (double left = grant.work * factor_at(grant.budget);
         left > 0 && !run_.incumbent().is_settled();) {
      const int threads = std::clamp(grant.threads(), 1, most_walks_);
      while (walks_.size() < threads) {
        walks_.emplace_back(*index_, run_.tuning(), form_.goal(kName),
                            Random(run_.options().seed, walks_.size()));
      }
      const double slice = std::min(left / threads, run_.tuning().weighting_slice);
      const std::uint64_t offers_before = offers();
      parallel_for(threads, [&](int walk) { walks_[walk].run(slice, grant.monitor.stop); });
      if (offers() > offers_before) own_score_ = run_.incumbent().score();
      left -= slice * threads + 1;
      grant.monitor.stop.throw_if_requested();
    }
    return StepEnd::kGoOn;
  }

  Report end_round() override {
    const bool has_stalled =
        std::exchange(last_score_, own_score_) == own_score_ && run_.incumbent().has_solution();
    stalled_rounds_ = has_stalled ? stalled_rounds_ + 1 : 0;
    return {.end = stalled_rounds_ < run_.tuning().weighting_stalled_rounds ? 0 : INFINITY};
  }

 private:
  static constexpr std::string_view kName = "weighting";

  std::uint64_t offers() const {
    std::uint64_t total = 0;
    for (const WeightingSearch& walk : walks_) total += walk.offers();
    return total;
  }

  /// It does best where all but a few constraints can hold, and may then gain nothing for long. If
  /// no cost has been proved either, they may all hold, and finding that ends the proof.
  double factor_at(double budget) const {
    const Tuning& tuning = run_.tuning();
    const double cost = form_.goal(kName).most_cost();
    if (cost < tuning.cores_most_paid * least_cost_) {
      const bool may_all_hold = run_.incumbent().gap() > cost - least_cost_ / 2;
      return may_all_hold && budget >= tuning.weighting_raised_from ? tuning.weighting_raise : 1;
    }
    return walks_.empty() || own_score_ == run_.incumbent().score() ? 1 : tuning.weighting_behind;
  }

  Run& run_;
  ConstraintForm& form_;
  const ConstraintProblem* problem_ = nullptr;
  int most_walks_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<WeightedState::Index> index_;
  std::deque<WeightingSearch> walks_;
  double least_cost_ = 0;
  /// The incumbent's after its last improvement, and the same a round ago.
  double own_score_ = kImpossible, last_score_ = kImpossible;
  int stalled_rounds_ = 0;
};

}  // namespace

std::unique_ptr<Subsolver> make_weighting(Run& run, ConstraintForm& form, Company company) {
  if (!run.options().local_search) return nullptr;
  const double usual =
      company == Company::kNone ? run.tuning().weighting_alone_share : run.tuning().weighting_share;
  return std::make_unique<WeightingSubsolver>(
      run, form,
      Subsolver::Shares{usual, usual, usual, usual == 0 ? 0 : run.tuning().weighting_most_share});
}

std::unique_ptr<Subsolver> make_weighting(SharedState& shared) {
  return shared.constraints
             ? make_weighting(shared.run, *shared.constraints, Company::kSubsolversOnTables)
             : nullptr;
}

}  // namespace costshift
