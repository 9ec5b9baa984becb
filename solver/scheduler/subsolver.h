#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "engine/run_log.h"

namespace costshift {

/// What the scheduler gives a subsolver for one step. Work is in the units of solver/tuning.h.
struct Grant {
  /// Its share of the round's `budget`.
  double work;
  double budget;
  /// What it may allocate, beyond what it has borrowed.
  double bytes;
  /// Whether no round has run to its end yet.
  bool is_first_round;
  /// Whether the round has started again, on a smaller problem.
  bool is_restart;
  /// The best that its rivals, the others of its role, last reported.
  double rival_bound;
  /// The least work in which any other search expects to end the proof.
  double search_end;
  /// How many threads it may use. That changes as others end their steps.
  std::function<int()> threads;
  /// For work that can use every thread: it stops those who only go on because threads were spare.
  std::function<void()> claim_threads;
  /// Its stop is requested once the rest of the step is not wanted.
  Monitor monitor;
};

/// What a step means for its round. Of two, the later one in this list prevails.
enum class StepEnd {
  kGoOn,
  /// The next round should have the same budget.
  kKeepBudget,
  /// The problem has shrunk so much that the round should start again.
  kRestart,
  kFinished,
};

/// One technique, as the scheduler sees it. Only `step` and the two methods after it run while
/// other subsolvers do.
class Subsolver {
 public:
  /// Subsolvers of one role compete for work.
  enum class Role { kFixedShare, kRelaxation, kSearch, kPrimal, kEstimate };
  /// Multiples of a round's budget.
  struct Shares {
    double first, least, usual, most;
    static Shares fixed(double share) { return {share, share, share, share}; }
  };
  struct Traits {
    std::string_view name;
    Shares shares = Shares::fixed(1);
    Role role = Role::kFixedShare;
    /// Its usual share of the free memory.
    double memory = 1;
    /// Whether it makes up in a later step for what a stop has cut off. Where threads are spare, no
    /// round then waits for it.
    bool can_pause = false;
  };
  struct Report {
    /// What it has proved by itself.
    double bound = INFINITY;
    /// The work that it would need to close the gap, by what its work has gained so far.
    double end = INFINITY;
    /// If not, its step was paused too soon to tell anything, and it keeps its share.
    bool is_new = true;
    /// If so, its rivals' bounds may be better only because they start from its own. They then wait
    /// for its next step.
    bool is_passed_on = false;
  };

  explicit Subsolver(Traits traits) : traits_(traits) {}
  virtual ~Subsolver() = default;
  const Traits& traits() const { return traits_; }

  /// Gives back the memory that the new round will not need.
  virtual void begin_round() {}
  /// Takes in what others have found, and borrows memory. Returns whether it wants this step.
  virtual bool prepare(const Grant& /*grant*/) { return true; }
  /// How many threads its next step can keep busy, if it `can_pause`.
  virtual int usable_threads() const { return 1; }
  /// Called before and after the steps that run together with its own, while none of them runs.
  virtual void enter_batch() {}
  virtual void leave_batch() {}
  /// Throws Interrupted.
  virtual StepEnd step(const Grant& grant) = 0;
  /// Whether it has work in hand for threads that would otherwise be idle.
  virtual bool can_go_on() const { return false; }
  /// Does that work until the grant's stop, or until it has no thread. In the pipeline, only the
  /// last step goes on. Throws Interrupted.
  virtual StepEnd go_on(const Grant& /*grant*/) { return StepEnd::kGoOn; }
  /// After its step, as soon as no other runs. It may then change what they all work on.
  virtual void pass_on() {}
  /// At the end of a round in which it took a step.
  virtual Report end_round() { return {}; }

  /// What a later run needs to go on from the start of this round; see `to_bytes`.
  virtual std::string save() const { return {}; }
  /// The shared problem has not shrunk yet.
  virtual void load(const std::string& /*saved*/) {}

 private:
  const Traits traits_;
};

/// A subsolver that is no more than its step.
inline std::unique_ptr<Subsolver> make_subsolver(Subsolver::Traits traits,
                                                 std::function<StepEnd(const Grant&)> step) {
  struct Function final : Subsolver {
    using Subsolver::Subsolver;
    StepEnd step(const Grant& grant) override { return body(grant); }
    std::function<StepEnd(const Grant&)> body;
  };
  auto subsolver = std::make_unique<Function>(traits);
  subsolver->body = std::move(step);
  return subsolver;
}

}  // namespace costshift
