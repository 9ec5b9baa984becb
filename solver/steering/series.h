#pragma once

#include <functional>
#include <optional>

#include "platform/stopwatch.h"
#include "solver/steering/solve_once.h"

namespace costshift {

/// Solves that together answer one call. They share its limits, and its caller sees one run, whose
/// best value only rises and whose bound only falls. It also applies the gap and the cutoff.
class Series {
 public:
  /// What a step's findings say about the question that was asked.
  enum class Bearing { kNone, kSolutions, kSolutionsAndBounds };
  struct Step {
    Bearing bearing = Bearing::kSolutionsAndBounds;
    int solutions = 1;
    /// Of the time that is left; and a limit of its own.
    double share = 1, nodes = INFINITY;
    Hints hints{};
  };
  using Solver = std::function<Result(const Options&, const Control&, const Hints&)>;

  /// The arguments must outlive it.
  Series(const Model& model, const Options& options, const Control& control);

  const Model& model() const { return model_; }
  const Options& options() const { return options_; }
  const Control& control() const { return control_; }
  /// The score of the cutoff.
  double floor() const { return floor_; }
  /// The best assignment so far, or none.
  const Assignment& best() const { return best_.assignment; }
  /// Why no further step should start, if there is a reason.
  std::optional<StopReason> stop_reason() const;

  /// A possible assignment that no step has found.
  void offer(const Solution& solution);
  /// `solve_once` on the model, or on one with further constraints. The result has no solution at
  /// or below the step's floor.
  Result solve(const Model& model, const Evidence& evidence, Step step);
  Result run(const Solver& solver, const Step& step);

  /// The answer, with the best assignment, the least bound and the effort of all steps.
  Result finish(Result answer) const;

 private:
  bool is_within_gap(double score, double bound) const;
  void pass_on(Progress progress, Bearing bearing);
  void take_in(const Result& result, Bearing bearing);

  const Model& model_;
  const Options& options_;
  const Control& control_;
  const Stopwatch watch_;
  const double floor_;
  Solution best_;
  double bound_ = INFINITY;
  /// Of the steps that have ended.
  Result effort_;
};

/// From costs or log10 to the model's scores.
double score_of_distance(const Model& model, double distance);

}  // namespace costshift
