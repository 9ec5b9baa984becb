#pragma once

#include <mutex>
#include <optional>

#include "engine/sums/junction_tree.h"
#include "presolve/precision/magnitudes.h"
#include "solver/sums/answer.h"

namespace costshift {

/// What a session works out from a model's tables: an order and, if it is narrow, the junction
/// tree. Any threads may ask at once.
class Compiled {
 public:
  /// The model must outlive it, unchanged. It takes the `order` as it is, unless that is empty.
  Compiled(const Model& model, const Options& options, const Control& control, KnownOrder order);

  bool has_tree() const { return tree_.has_value(); }
  const KnownOrder& order() const { return known_; }

  SumResult sum(const Question& question, bool wants_marginals, const Options& options,
                const Control& control) const;
  /// Empty unless the tree has the answer.
  std::optional<Result> maximise(const Question& question, const Options& options,
                                 const Control& control) const;

 private:
  void compile(Run& run);
  template <typename Ask>
  auto ask_tree(const Question& question, const Options& options, const Control& control,
                const Ask& ask) const -> std::optional<decltype(ask())>;
  bool can_condition_on(const Question& question) const;
  std::vector<double> joint_of_query(const Question& question) const;
  SumResult marginals_with_joints(const Question& question, const Options& options) const;
  Result maximise_query(const Question& question) const;

  const Model& model_;
  const Tabulated tabulated_;
  const Magnitudes magnitudes_;
  double most_sums_ = 0;
  KnownOrder known_;
  std::optional<JunctionTree> tree_;
  mutable std::once_flag has_reader_;
  mutable std::optional<JointReader> reader_of_factors_;
};

}  // namespace costshift
