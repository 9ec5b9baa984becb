// The four steps that build a heuristic: a search for orders, JGLP along each, the removal of the
// values that the best of them rules out, and MBE-MM over its clusters.
#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/sizing.h"
#include "platform/stopwatch.h"
#include "solver/checkpointer.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class HeuristicStep : public MpeSubsolver {
 public:
  HeuristicStep(SharedState& shared, std::string_view name, double share,
                Role role = Role::kFixedShare, double memory = 1)
      : MpeSubsolver(shared, {name, Shares::fixed(share), role, memory}) {}

  bool prepare(const Grant&) override { return shared_.builds_heuristic(); }

 protected:
  double widening(const Grant& grant) const {
    return tuning_.widening_at(grant.budget, run_.threads());
  }
};

/// It serves the AND/OR search alone, and so is held back whenever that is.
class OrderSearch final : public HeuristicStep {
 public:
  explicit OrderSearch(SharedState& shared)
      : HeuristicStep(shared, "order_search", shared.tuning.order_share, Role::kSearch) {}

  StepEnd step(const Grant& grant) override {
    if (run_.helper_ranks() != nullptr) run_.helper_ranks()->improve(grant.budget);
    shared_.orders.find_candidates(widening(grant) * grant.work, grant.bytes);
    return StepEnd::kGoOn;
  }
};

class Jglp final : public HeuristicStep {
 public:
  explicit Jglp(SharedState& shared)
      : HeuristicStep(shared, "jglp", shared.tuning.jglp_share, Role::kRelaxation,
                      shared.tuning.jglp_memory) {}

  StepEnd step(const Grant& grant) override {
    bound_ = shared_.orders.run(grant.work, grant.bytes);
    return StepEnd::kGoOn;
  }
  Report end_round() override { return {bound_}; }

 private:
  double bound_ = INFINITY;
};

class Pruning final : public HeuristicStep {
 public:
  explicit Pruning(SharedState& shared) : HeuristicStep(shared, "presolve", 0) {}

  void begin_round() override { shared_.orders.take_best(); }
  StepEnd step(const Grant&) override {
    const Trial& best = shared_.orders.choose_best();
    return shared_.current.prune(*best.clusters, best.postsolve) ? StepEnd::kRestart
                                                                 : StepEnd::kGoOn;
  }
};

class MiniBucketElimination final : public HeuristicStep {
 public:
  explicit MiniBucketElimination(SharedState& shared)
      : HeuristicStep(shared, "mini_buckets", shared.tuning.mbe_share, Role::kFixedShare,
                      shared.tuning.mbe_memory) {}

  StepEnd step(const Grant& grant) override {
    Trial trial = shared_.orders.take_best().value();
    const double room = run_.memory().room();
    HeuristicStore& heuristic = shared_.heuristic;
    const double share_left = 1 - std::min(heuristic.space_bytes() / room, 0.5);
    const Allowance allowance{
        .bytes_needed = bytes_of_messages(MomentMatching::kMaxMarginals, run_.threads()),
        .bytes = share_left * grant.bytes - trial.clusters->bytes(),
        .entries = grant.work * std::sqrt(widening(grant)) / tuning_.mbe_entry_work,
        .bytes_for_streams = room * std::min(tuning_.mbe_stream_memory, 1 - tuning_.mbe_memory)};
    const MiniBuckets buckets =
        plan_by_entries(*trial.clusters, run_.options().z, allowance, run_.stop());
    heuristic.compile(buckets, trial.clusters, std::move(trial.tree), trial.incumbent);
    heuristic.is_strongest =
        elimination_bytes(buckets, MomentMatching::kMaxMarginals, 1) > allowance.bytes / 2 ||
        buckets.z() == run_.options().z;
    heuristic.state() = {.is_searching = true, .set_up_seconds = shared_.orders.seconds()};
    if (run_.checkpointer() != nullptr) {
      run_.checkpointer()->update_rounds(shared_.current.saved(), heuristic.state());
    }
    return StepEnd::kGoOn;
  }
};

}  // namespace

std::unique_ptr<Subsolver> make_order_search(SharedState& shared) {
  return std::make_unique<OrderSearch>(shared);
}

std::unique_ptr<Subsolver> make_jglp(SharedState& shared) {
  return std::make_unique<Jglp>(shared);
}

std::unique_ptr<Subsolver> make_pruning(SharedState& shared) {
  return std::make_unique<Pruning>(shared);
}

std::unique_ptr<Subsolver> make_mini_buckets(SharedState& shared) {
  return std::make_unique<MiniBucketElimination>(shared);
}

}  // namespace costshift
