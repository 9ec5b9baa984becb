#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "costshift/question.h"
#include "costshift/result.h"
#include "engine/sums/joints.h"
#include "presolve/arrange.h"

namespace costshift {

/// A narrow model, compiled once. A question only sets a few scores and runs the passes, in
/// messages that are kept from one to the next. Any threads may ask at once.
class JunctionTree {
 public:
  /// `arranged` leads to the model, has lost none of its values, and is given its whole buckets.
  JunctionTree(const Model& model, const Arranged& arranged, MiniBuckets buckets);
  ~JunctionTree();

  /// The question has been checked.
  SumResult sum(const Question& question, bool wants_marginals) const;
  /// The same with the marginals, and the joints of the scopes that the reader was made for.
  SumResult sum(const Question& question, const JointReader& reader, Joints& joints) const;
  /// Some factor must hold each scope.
  JointReader reader_of(std::span<const Scope> scopes) const {
    return {buckets_, postsolve_, model_.domain_sizes(), scopes};
  }
  /// The best assignment of all variables.
  Result maximise(const Question& question) const;

 private:
  struct Workspace;
  class Lease;

  template <typename Backward>
  SumResult sum_with(const Question& question, const Backward& backward) const;
  double enter(const Question& question, Workspace& space, WeightedMbe& pass) const;
  template <typename Answer>
  void describe_effort(Answer& answer) const;

  const Model& model_;
  const Postsolve postsolve_;
  const TableSet tables_;
  const MiniBuckets buckets_;
  /// For each variable of the model, its number here; -1 if it has one value.
  std::vector<int> numbers_;
  std::vector<int> order_;
  const std::vector<double> zero_weights_;

  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace costshift
