// Local search takes two steps in a round, each beside one that builds the heuristic. Meanwhile it
// polishes nothing that is offered to it, so that it walks alike on one thread and on two.
#include <utility>

#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class LocalSearchStep final : public MpeSubsolver {
 public:
  LocalSearchStep(SharedState& shared, Shares shares)
      : MpeSubsolver(shared, {"local_search", shares, Role::kPrimal}) {}

  /// A round that is resumed in its search has had its local search.
  bool prepare(const Grant&) override {
    return shared_.local_search.has_work() && !shared_.heuristic.state().is_searching;
  }
  void enter_batch() override { shared_.local_search.hold_offers(); }
  void leave_batch() override { shared_.local_search.release_offers(); }

  StepEnd step(const Grant& grant) override {
    const double work = grant.work * tuning_.widening_at(grant.budget, run_.threads());
    shared_.local_search.improve(work, grant.monitor, grant.threads);
    return StepEnd::kGoOn;
  }

  Report end_round() override {
    const double score = run_.incumbent().score();
    const bool has_stalled = std::exchange(last_score_, score) == score && score != kImpossible;
    stalled_rounds_ = has_stalled ? stalled_rounds_ + 1 : 0;
    return {.end = stalled_rounds_ < tuning_.local_stalled_rounds ? 0 : INFINITY};
  }

 private:
  double last_score_ = kImpossible;
  int stalled_rounds_ = 0;
};

}  // namespace

std::unique_ptr<Subsolver> make_local_search(SharedState& shared) {
  const double most = shared.tuning.scheduler_raise * shared.tuning.local_share / 2;
  // Without a heuristic to decode, nothing else finds good assignments early.
  const double usual = shared.uses_heuristics() ? shared.tuning.local_share / 2 : most;
  return std::make_unique<LocalSearchStep>(shared, Subsolver::Shares{usual, usual, usual, most});
}

}  // namespace costshift
