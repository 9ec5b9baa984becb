#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "costshift/result.h"
#include "engine/task_graph.h"
#include "platform/stop.h"
#include "platform/stopwatch.h"

namespace costshift {

/// What a run has done: its phases and their effort, and the plan that it last used. Any thread
/// may call any method.
class RunLog {
 public:
  /// Times a phase for as long as it lives. A phase is charged while any of its scopes is open.
  class PhaseScope {
   public:
    PhaseScope(RunLog& log, Phase phase) : log_(log), phase_(phase) { log.enter(phase); }
    ~PhaseScope() { log_.leave(phase_); }
    PhaseScope(const PhaseScope&) = delete;
    PhaseScope& operator=(const PhaseScope&) = delete;

   private:
    RunLog& log_;
    Phase phase_;
  };

  /// While it lives, what this thread finds is put down to the subsolver. What is found on a thread
  /// that has none is put down to the one whose step began last.
  class Credit {
   public:
    Credit(RunLog& log, std::string_view subsolver);
    ~Credit();
    Credit(const Credit&) = delete;
    Credit& operator=(const Credit&) = delete;

   protected:
    friend class RunLog;
    RunLog& log_;
    const std::size_t subsolver_;
    const Credit* const outer_;
  };

  /// The same for a step, which is timed too.
  class SubsolverScope : Credit {
   public:
    SubsolverScope(RunLog& log, std::string_view subsolver) : Credit(log, subsolver) {
      log.last_subsolver_ = subsolver_;
    }
    ~SubsolverScope();

   private:
    Stopwatch watch_;
  };

  /// `on_phase` is called when a phase begins that is not the one last begun.
  /// A table wider than z + 1 has a mini-bucket to itself, which does not change a `given_z`.
  explicit RunLog(std::function<void()> on_phase = {}, std::optional<int> given_z = {})
      : on_phase_(std::move(on_phase)), given_z_(given_z) {}

  Phase phase() const;
  std::optional<int> z() const;
  std::optional<int> induced_width() const;
  std::string checkpoint_error() const;
  /// Nodes so far; the searches add to it as they go.
  std::atomic<std::uint64_t>& nodes() { return nodes_; }

  /// A better solution, or else a better bound.
  void record_improvement(bool is_solution);
  void record_z(int z);
  /// Empty after a save that worked.
  void record_checkpoint_error(std::string error);
  void record_order(std::vector<int> order, int width);
  void record_sweep(Effort effort);
  void record_effort(Phase phase, Effort effort);
  void record(const std::function<void(Statistics&)>& change);

  /// Sets the fields of the result that tell of effort.
  void fill(Result& result) const;

 private:
  struct OpenPhase {
    int scopes = 0;
    Stopwatch watch;
  };

  std::size_t find_subsolver(std::string_view name);
  void enter(Phase phase);
  void leave(Phase phase);

  const std::function<void()> on_phase_;
  const std::optional<int> given_z_;
  std::atomic<std::uint64_t> nodes_ = 0;
  std::atomic<std::size_t> last_subsolver_ = 0;

  mutable std::mutex mutex_;  // guards the rest
  Result record_;
  std::optional<Phase> phase_;
  std::array<OpenPhase, static_cast<int>(Phase::kSample) + 1> open_;
};

/// What every stage needs in order to be stopped and watched.
struct Monitor {
  const Stop& stop;
  RunLog& log;
};

}  // namespace costshift
