#pragma once

// Most models need very little work and a few need everything, and nothing tells them apart in
// advance. So the scheduler runs its subsolvers in rounds of growing budget. Each gets a share of
// the budget, which follows what it gains beside its rivals.

#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "checkpoint/scheduler_progress.h"
#include "solver/scheduler/subsolver.h"
#include "solver/scheduler/threads.h"

namespace costshift {

/// When a subsolver takes its step in a round.
enum class Turn {
  /// Before the pipeline, one at a time.
  kFirst,
  /// After the one that was added before it. These steps make up the pipeline.
  kNext,
  /// In one batch with the step of the pipeline that was added before it.
  kWithPrevious,
  /// At any time, beside the pipeline if there are threads for both. It must work on its own copy.
  kAnyTime,
  /// On one thread beside all other steps, which never wait for it. A run on one thread, and the
  /// first round of any, take it as `kFirst`.
  kBackground,
};

class Scheduler {
 public:
  struct Settings {
    double first_budget;
    /// Whether it works inside a step of another scheduler, which then gets the credit.
    bool is_nested = false;
    /// Whether many threads may skip small rounds. The results then depend on their number.
    bool skips_rounds = false;
    ConcurrentRunner run_at_once = run_concurrently;
  };

  Scheduler(Run& run, Settings settings);

  void add(Turn turn, std::unique_ptr<Subsolver> subsolver);
  /// A subsolver that is one function. It goes first, and gets the whole budget.
  void add(std::string_view name, std::function<StepEnd(double work)> step);

  /// Returns once a subsolver has finished, the run is answered, or the budget has outgrown the
  /// last. Throws Interrupted.
  void run(const std::function<void()>& on_round = {}, double last_budget = INFINITY);

  SchedulerProgress save() const;
  void load(const SchedulerProgress& saved);
  /// Starts with the budget and the shares that ended another run, and gives its first round to the
  /// subsolver that did so. The one named `leader`, if any, goes before it.
  void follow(const SchedulerProgress& last_round, std::string_view finisher,
              std::string_view leader);
  /// Empty unless a subsolver has finished.
  std::string_view finisher() const;
  /// The same as `save`, without the state of the subsolvers.
  SchedulerProgress shares() const;

 private:
  using Role = Subsolver::Role;
  struct Entry {
    std::unique_ptr<Subsolver> subsolver;
    Turn turn;
    double share;
    Subsolver::Report report{};
    bool leads = false, has_begun = false;
    /// In the round under way.
    bool has_stepped = false, goes_first = false;
    /// It has yet to get a thread in the background. If it gets none in a round, it goes first in
    /// the next.
    bool is_owed = false;
    /// On its work, until a round has run to its end.
    double emphasis = 1;

    Role role() const { return subsolver->traits().role; }
  };

  StepEnd run_round();
  StepEnd run_first_steps(const Allotment& allotment);
  std::vector<Sequence> plan_sequences();
  Sequence sequence_of(Entry& entry, int busy_threads);
  Sequence continuation_of(Entry& entry);
  std::vector<Sequence> with_continuations(std::vector<Sequence> sequences);
  StepEnd run_batch(const std::vector<Entry*>& batch, const Allotment& allotment);
  std::optional<RunLog::SubsolverScope> scope_of(const Entry& entry) const;
  StepEnd take_step(Entry& entry, const Grant& grant);
  StepEnd note_end(const Entry& entry, StepEnd end);
  void load_shares(const SchedulerProgress& saved);
  Grant grant_for(const Entry& entry, const Allotment& allotment) const;
  Grant grant_for(const Entry& entry) const { return grant_for(entry, all_threads()); }
  Allotment all_threads() const;

  // shares.cpp
  double work_of(const Entry& entry) const;
  double growth() const;
  double bytes_of(const Entry& entry) const;
  int usable_threads(double least) const;
  /// The least bound and the least end among the subsolvers of a role, but for one.
  Subsolver::Report best_of(Role role, const Entry* except = nullptr) const;
  void review(bool is_whole_round);
  void update_share(Entry& entry) const;
  StepEnd use_time_left(double rounds_left);

  Run& run_;
  const Tuning& tuning_;
  const Settings settings_;
  std::vector<Entry> entries_;
  double budget_;
  bool is_first_round_ = true, is_restart_ = false;
  bool is_proof_out_of_reach_ = false;
  double last_gap_ = INFINITY;
  std::atomic<const Entry*> finisher_ = nullptr;
};

}  // namespace costshift
