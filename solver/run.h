#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <mutex>

#include "costshift/solve.h"
#include "engine/task_graph.h"
#include "solver/watchdog.h"

namespace costshift {

/// One call of `solve` or `bound`: its limits, its best solution and bound, and its reports.
/// Every assignment is scored afresh on the model, so no stage can put a wrong value in a result.
/// Only the thread that drives the run may call its methods, unless one says otherwise.
class Run {
 public:
  /// Times a phase for as long as it lives. Phases may nest; the inner one is then charged.
  class PhaseScope {
   public:
    PhaseScope(Run& run, Phase phase) : run_(run), outer_(run.enter(phase)) {}
    ~PhaseScope() { run_.enter(outer_); }
    PhaseScope(const PhaseScope&) = delete;
    PhaseScope& operator=(const PhaseScope&) = delete;

   private:
    Run& run_;
    std::optional<Phase> outer_;
  };

  /// Throws OptionError or InputError for bad options.
  Run(const Model& model, const Options& options, const Control& control);

  /// Runs `work` on the run's threads, until it ends or is stopped, and gives the result.
  Result execute(const std::function<void()>& work);

  const Model& model() const { return model_; }
  const Options& options() const { return options_; }
  const Stop& stop() const { return watchdog_.stop(); }
  int threads() const { return result_.threads; }
  double seconds() const { return watch_.seconds(); }
  double seconds_left() const;

  /// Bytes that tables and the search may still use.
  double room() const { return room_; }
  double memory_limit() const { return memory_limit_; }
  /// Sets bytes aside for the rest of the run. Throws MemoryLimitError.
  void reserve(double bytes, const char* purpose);

  /// An assignment of the model. It is kept if it is allowed and the best so far.
  void offer(Assignment assignment);
  /// Starts a list of solutions from this one, which ties with the best.
  void replace_best(Assignment assignment);
  /// Adds one that is known to rank after all those in the list.
  void add_runner_up(Assignment assignment);
  void offer_bound(double bound);
  /// No possible assignment scores less, so a bound well below this proves that there is none.
  /// Where the relaxation itself is infeasible, the bound would otherwise fall for ever.
  void set_lowest_score(double score) { lowest_score_ = score; }

  bool has_solution() const { return !result_.solutions.empty(); }
  /// The least score that would count as an improvement.
  double cutoff() const;
  /// The most that an assignment below `cutoff()` can score.
  double best_below_cutoff() const;
  /// Whether the bound leaves no room for an improvement.
  bool is_settled() const { return bound_ <= best_below_cutoff(); }

  /// Ends the run for a reason of its own. Throws Interrupted.
  [[noreturn]] void give_up(StopReason reason);
  /// Nodes so far; the search adds to it from any thread.
  std::atomic<std::uint64_t>& nodes() { return nodes_; }
  double nodes_left() const;

  void record_z(int z);
  void record_order(std::vector<int> order, int width);
  void record_sweep() { result_.iterations = result_.iterations.value_or(0) + 1; }
  void record_effort(Phase phase, Effort effort);
  Statistics& statistics() { return result_.statistics; }

 private:
  std::optional<Phase> enter(std::optional<Phase> phase);
  std::optional<double> known_bound() const;
  /// Needs the mutex.
  void report(Progress::Event event);
  Result finish();

  const Model& model_;
  const Options& options_;
  const Control& control_;
  Stopwatch watch_;
  double memory_limit_;
  double room_;
  double lowest_score_ = kImpossible;
  std::optional<Phase> timed_phase_;
  double phase_start_ = 0;
  std::atomic<std::uint64_t> nodes_ = 0;

  std::mutex mutex_;  // the heartbeat reads what follows
  Result result_;
  double bound_ = -kImpossible;
  std::optional<Phase> announced_phase_;
  std::exception_ptr callback_error_;

  Watchdog watchdog_;  // last: its thread must end first
};

}  // namespace costshift
