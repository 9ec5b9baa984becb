#pragma once

#include <functional>
#include <optional>

#include "checkpoint/checkpoint.h"
#include "engine/tightening.h"
#include "presolve/shifts.h"
#include "solver/stages/shrinking_problem.h"

namespace costshift {

/// How far a pursuit has come, apart from its problem.
struct PursuitStage {
  int iterations, reach;
};

/// What a pursuit leaves for the next, on a model whose tables have changed a little.
struct PursuitShifts {
  Shifts shifts;
  PursuitStage stage;
};

/// Cluster pursuit as a stage, on its own copy of a problem. In each iteration it adds the
/// triangles of frustrated cycles, shifts costs through them, and drops the values that this rules
/// out.
class ClusterPursuit {
 public:
  ClusterPursuit(Run& run, ShrinkingProblem start);

  /// Roughly the memory of an iteration on this problem.
  static double bytes(const Problem& problem);
  /// Of the next iteration, roughly.
  double iteration_work() const;

  /// Runs an iteration's sweeps, which take this much work, and perhaps something else beside them.
  using SweepRunner = std::function<void(const std::function<void()>& sweeps, double work)>;
  /// Adds no triangle beyond `room` bytes. At a `pause` it returns within a few sweeps, and the
  /// next call goes on from there. Returns the work of the iteration once that has ended. Throws
  /// Interrupted.
  std::optional<double> iterate(double room, const SweepRunner& run_sweeps, const Stop& pause);

  PursuitStage stage() const { return {iterations_, reach_}; }
  /// Goes on where another left off, if its shifts can be added. The problem must be unshifted.
  void start_from(const PursuitShifts& earlier);

  /// With the triangles and the shifted costs.
  const ShrinkingProblem& problem() const { return own_; }
  double bound() const { return bound_; }
  /// The work that would close the gap if every iteration gained as much as the last few.
  double forecast() const;

 private:
  struct Iteration {
    double work, gap;
    TighteningPlan plan;
    TableSet tables;
    std::optional<std::vector<EdgeUpdate>> updates{};
  };

  void finish(double gain);
  double sweeps() const;
  TighteningPlan plan(double gap) const;
  void add_triangles(double room);

  Run& run_;
  ShrinkingProblem own_;
  /// The problem's tables and what they decode to, if the last iteration left them so.
  std::optional<TableSet> tables_;
  Assignment decoded_;
  /// The one under way.
  std::optional<Iteration> iteration_;
  double bound_;
  double work_ = 0;
  std::vector<Milestone> slow_iterations_;
  double temperature_;
  int reach_;
  int iterations_ = 0;
  bool is_slow_ = false;
  bool has_overshot_ = false;
  /// Until they have had their sweeps, there is no telling where more are needed.
  bool has_inherited_triangles_ = false;
};

}  // namespace costshift
