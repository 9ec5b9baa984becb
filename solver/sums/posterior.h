#pragma once

#include <functional>
#include <optional>

#include "costshift/question.h"
#include "engine/sums/joints.h"
#include "engine/sums/tally.h"
#include "graph/order/order_search.h"
#include "presolve/arrange.h"
#include "solver/sums/sum_run.h"

namespace costshift {

/// The best order that as much work finds as so many passes over its junction tree take, or the
/// user's.
Order order_for_junction_tree(Run& run, const Reduced& posed, double passes);

/// The distribution of the run's model under a question: a junction tree if one fits, and otherwise
/// a proposal for importance sampling. No choice here depends on the number of threads. All methods
/// throw Interrupted.
class Posterior {
 public:
  /// Takes a possible assignment of the model and the logarithm of its weight. Returns whether it
  /// wants another.
  using Receiver = std::function<bool(const Assignment&, double)>;

  /// It keeps the joint distribution of the query and of the scopes. The scopes must outlive it.
  Posterior(Run& run, const Question& question, std::span<const Scope> scopes);

  bool is_exact() const { return buckets_.has_value(); }
  /// If so: the sum with its marginals, and the joint of each scope.
  SumResult sum(Joints& joints);

  /// Draws until the receiver has enough. `expected` is about how many that will be.
  void draw(double expected, const Receiver& receive);
  /// What the samples so far say of the sum.
  SumResult sum_of_samples() const;

 private:
  WeightedMbe::Setup exact_setup() const;
  void draw_from(const WeightedMbe& pass, bool is_mixture, double expected,
                 const Receiver& receive);
  void draw_from_mini_buckets(double expected, const Receiver& receive);
  void draw_by_search(const Receiver& receive);

  Run& run_;
  const std::span<const Scope> scopes_;
  double room_ = 0;
  Arranged arranged_;
  std::optional<TableSet> tables_;
  std::optional<MiniBuckets> buckets_;
  /// On the sum, which it is if that is exact.
  double upper_bound_ = INFINITY;
  /// The best score of a sample.
  double lower_bound_ = kImpossible;
  Tally tally_;
};

/// Runs `work` on a model of ordinary tables that has the same distribution, with the same indices
/// for variables and factors. The question has been checked.
SumResult ask_of_tables(const Model& model, const Options& options, const Question& question,
                        const Control& control,
                        const std::function<void(SumRun&, const Question&)>& work);

}  // namespace costshift
