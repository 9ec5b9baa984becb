#pragma once

#include <exception>
#include <functional>
#include <string>

#include "costshift/solve.h"
#include "engine/run_log.h"
#include "platform/memory_ledger.h"
#include "platform/watchdog.h"
#include "search/ranking.h"
#include "solver/incumbent.h"
#include "solver/tuning.h"

namespace costshift {

class Checkpointer;
struct ProofPlan;

/// One call of the library. It owns what the stages share, runs the work on its threads, and turns
/// every way of ending into a result. Strategies take the run; a stage takes the parts it needs.
class Run {
 public:
  /// When the run writes its model's constraints as tables.
  enum class Tables { kNever, kIfSmall, kIfTheyFit };

  /// Throws OptionError or InputError for bad options.
  Run(const Model& model, const Options& options, const Control& control,
      Tables tables = Tables::kNever);

  /// Runs `work` until it ends, is stopped or runs out of memory, and gives the result. If the
  /// memory limit refuses it on many threads, it starts again on fewer, with what it has found.
  Result execute(const std::function<void()>& work);

  /// The model that it was given, and the one that it works on: the same, or its decomposition.
  const Model& source() const { return source_; }
  const Model& model() const { return model_; }
  const Options& options() const { return options_; }
  const Control& control() const { return control_; }
  const Tuning& tuning() const { return tuning_; }
  int threads() const { return threads_; }
  bool can_drop_threads() const {
    return threads_ > 1 && !options_.use_caller_arena && helper_ranks_ == nullptr;
  }

  Incumbent& incumbent() { return incumbent_; }
  Ranking& ranking() { return ranking_; }
  MemoryLedger& memory() { return memory_; }
  RunLog& log() { return log_; }
  Watchdog& watchdog() { return watchdog_; }
  const Stop& stop() const { return watchdog_.stop(); }
  Monitor monitor() { return {stop(), log_}; }

  /// Only `solve` has these, and only if asked for. Else they are null.
  Checkpointer* checkpointer() { return checkpointer_; }
  HelperRanks* helper_ranks() { return helper_ranks_; }
  std::optional<ProofPlan>* plan() { return plan_; }
  void set_plan(std::optional<ProofPlan>* plan) { plan_ = plan; }
  void set_checkpointer(Checkpointer* checkpointer) { checkpointer_ = checkpointer; }
  void set_helper_ranks(HelperRanks* helper_ranks) { helper_ranks_ = helper_ranks; }

  /// Whether the question is answered: the bound is settled, and no list of solutions is wanted.
  bool is_answered() const {
    return incumbent_.is_settled() && (options_.solutions == 1 || !incumbent_.has_solution());
  }
  /// Whether the run may lose assignments that are no better than one it keeps.
  bool may_simplify() const { return options_.simplify && options_.solutions == 1; }
  double nodes_left();

 private:
  void run_on_threads(const std::function<void()>& work);
  void report(Progress::Event event, const Solution* best, std::optional<double> bound);

  const Model& source_;
  const std::optional<Model> decomposed_;
  const Model& model_;
  const Options options_;
  const Control& control_;
  const Tuning tuning_;
  int threads_;
  MemoryLedger memory_;
  Incumbent incumbent_;
  Ranking ranking_;
  RunLog log_;
  Checkpointer* checkpointer_ = nullptr;
  HelperRanks* helper_ranks_ = nullptr;
  std::optional<ProofPlan>* plan_ = nullptr;
  std::exception_ptr callback_error_;  // the incumbent reports one event at a time
  Watchdog watchdog_;                  // last: its thread must end first
};

}  // namespace costshift
