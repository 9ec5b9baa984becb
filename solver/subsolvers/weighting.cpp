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
    return true;
  }

  StepEnd step(const Grant& grant) override {
    const RunLog::PhaseScope phase(run_.log(), Phase::kLocalSearch);
    if (!index_) index_.emplace(*problem_);
    for (double left = grant.work; left > 0 && !run_.incumbent().is_settled();) {
      const int threads = std::clamp(grant.threads(), 1, most_walks_);
      while (walks_.size() < threads) {
        walks_.emplace_back(*index_, run_.tuning(), form_.goal(kName),
                            Random(run_.options().seed, walks_.size()));
      }
      const double slice = std::min(left / threads, run_.tuning().weighting_slice);
      parallel_for(threads, [&](int walk) { walks_[walk].run(slice, grant.monitor.stop); });
      left -= slice * threads + 1;
      grant.monitor.stop.throw_if_requested();
    }
    return StepEnd::kGoOn;
  }

  Report end_round() override {
    std::uint64_t offers = 0;
    for (const WeightingSearch& walk : walks_) offers += walk.offers();
    stalled_rounds_ = std::exchange(offers_, offers) == offers && run_.incumbent().has_solution()
                          ? stalled_rounds_ + 1
                          : 0;
    return {.end = stalled_rounds_ < run_.tuning().weighting_stalled_rounds ? 0 : INFINITY};
  }

 private:
  static constexpr std::string_view kName = "weighting";

  Run& run_;
  ConstraintForm& form_;
  const ConstraintProblem* problem_ = nullptr;
  int most_walks_ = 0;
  MemoryLedger::Loan memory_;
  std::optional<WeightedState::Index> index_;
  std::deque<WeightingSearch> walks_;
  std::uint64_t offers_ = 0;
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
