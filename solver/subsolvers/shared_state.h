#pragma once

#include <algorithm>
#include <utility>

#include "solver/scheduler/subsolver.h"
#include "solver/stages/cluster_pursuit.h"
#include "solver/stages/constraint_form.h"
#include "solver/stages/heuristic_store.h"
#include "solver/stages/order_selector.h"
#include "solver/stages/prepare.h"
#include "solver/stages/shared_local_search.h"
#include "solver/stages/shrinking_problem.h"

namespace costshift {

/// What the subsolvers of `auto` have in common. One that may step at any time must not touch the
/// last three in its steps.
struct SharedState {
  SharedState(Run& owner, const Reduced& simplified, const Evidence& evidence)
      : run(owner),
        tuning(run.tuning()),
        base(simplified),
        local_search(base, run.options().local_search ? run.threads() : 0, run.options().seed,
                     tuning, tuning.local_memory, run.incumbent(), run.memory()),
        current(run, base, local_search.view()),
        orders(run, current),
        heuristic(run) {
    local_search.join(run.helper_ranks());
    if (run.options().search == Search::kAuto && run.options().solutions == 1)
      constraints.emplace(run, evidence, false);
  }

  bool uses_heuristics() const { return run.options().search != Search::kDynamic; }
  /// Whether this round makes a new one.
  bool builds_heuristic() const { return uses_heuristics() && !heuristic.is_kept(); }

  /// Whether the current problem may grow to this one, which has tables that the base lacks.
  bool has_room_for(const Problem& problem) const {
    return bytes_beyond_base(problem) <= most_bytes_beyond_base();
  }
  void replace_current(ShrinkingProblem problem) {
    const double bytes = std::min(bytes_beyond_base(problem.problem()), most_bytes_beyond_base());
    current = std::move(problem);
    growth_ = {};
    growth_ = run.memory().borrow(bytes, "the tables of cluster pursuit");
  }

  Run& run;
  const Tuning& tuning;
  /// The problem before any value was ruled out.
  const Reduced& base;
  /// Empty if the options ask for one of the searches on tables.
  std::optional<ConstraintForm> constraints;
  SharedLocalSearch local_search;
  ShrinkingProblem current;
  OrderSelector orders;
  HeuristicStore heuristic;
  /// Only a session has these: the shifts that cluster pursuit starts from, and what it has made of
  /// the base problem before that shrank.
  std::shared_ptr<const PursuitShifts> first_shifts;
  std::optional<std::pair<Problem, PursuitStage>> pursued;
  /// Whether cluster pursuit has ever replaced the current problem.
  bool builds_on_pursuit = false;
  /// Whether it has done so since FGLP's last step, and is likely to do so again.
  bool expects_pursuit = false;
  /// Exact elimination along an order with more than 2 to this many entries does not fit.
  double most_exact_bits = INFINITY;

 private:
  double bytes_beyond_base(const Problem& problem) const {
    return std::max(0.0, bytes_to_work_on(run, problem) - bytes_to_work_on(run, base.problem));
  }
  double most_bytes_beyond_base() const {
    return tuning.pursuit_memory * (run.memory().room() + growth_.bytes());
  }

  MemoryLedger::Loan growth_;
};

/// A subsolver of `auto`.
class MpeSubsolver : public Subsolver {
 protected:
  MpeSubsolver(SharedState& shared, Traits traits)
      : Subsolver(traits), shared_(shared), run_(shared.run), tuning_(shared.tuning) {}

  SharedState& shared_;
  Run& run_;
  const Tuning& tuning_;
};

}  // namespace costshift
