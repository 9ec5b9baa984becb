#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "costshift/solve.h"
#include "presolve/precision/rescaled.h"

namespace costshift {

/// What runs on stand-ins have shown about the best assignments of the model. Each assignment is
/// scored afresh on the model, so a claim does not rest on a stand-in being faithful.
class Maximum {
 public:
  Maximum(const Model& model, int solutions) : model_(model), length_(solutions) {}

  /// For a run on the stand-in: passes its progress on to the caller, in the model's scores. Both
  /// arguments and this must outlive the run.
  Control control_for(const Rescaled& rescaled, const Control& caller) const;

  /// Takes in the result of a run that was asked for `asked` solutions.
  void take(const Rescaled& rescaled, Result result, int asked);
  /// The same for one that was stopped before it had a stand-in.
  void take(Result result);

  /// Whether the last run ended with a proof that does not carry over to the model.
  bool lacks_precision() const;
  /// If so: the unit of a stand-in that would come markedly nearer to one that does.
  std::optional<double> better_unit() const;
  /// With its hidden variables; empty if there is none.
  Assignment best() const;
  bool was_interrupted() const { return last_.stop_reason == StopReason::kInterrupted; }
  std::uint64_t nodes() const { return last_.nodes; }

  Result result() &&;

 private:
  struct Ranked {
    /// Doubles that add up to the score, each the nearest to what the earlier ones leave. So they
    /// compare as the scores do, in far less room.
    std::vector<double> terms;
    Assignment assignment;

    ExactScore score() const;
  };

  Ranked ranked(Assignment assignment) const;
  void add_to_list(std::vector<Solution> solutions);
  double gap() const;

  const Model& model_;
  const std::size_t length_;
  std::vector<Ranked> list_;
  /// No assignment scores more than the first, and none that is not listed more than the second.
  std::optional<ExactScore> bound_, bound_on_rest_;
  ExactScore ceiling_;
  /// Of the last run, with the nodes of all, and without its solutions.
  Result last_;
};

}  // namespace costshift
