#pragma once

#include <functional>

#include "graph/table_set.h"
#include "presolve/postsolve.h"
#include "solver/incumbent.h"

namespace costshift {

/// The incumbent as a stage sees it that works on some reduction of a base problem. It stays valid
/// when others reduce the problem further. Any thread may call any method.
class IncumbentView {
 public:
  /// Takes assignments of the base problem, and their scores, on their way to the incumbent.
  using Receiver = std::function<void(const Assignment&, double)>;

  /// For `base` itself, whose postsolve leads to the model. Both arguments must outlive the view.
  /// Without a `receiver`, assignments go to the incumbent as they are.
  IncumbentView(Incumbent& incumbent, const Reduced& base, Receiver receiver = {});

  /// For a further reduction.
  IncumbentView through(const Postsolve& postsolve) const;
  /// For a problem that has lost values which cannot reach the cutoff. They may reach anything
  /// less, so its bounds hold no further down.
  IncumbentView after_pruning() const;

  /// `score` is what the stage's own tables give the assignment. Throws InternalError if the base
  /// problem gives another, since neither shifting nor postsolve may change a score.
  void offer(const Assignment& assignment, double score) const;
  void offer_bound(double bound) const;

  double cutoff() const { return incumbent_->cutoff(); }
  bool has_solution() const { return incumbent_->has_solution(); }
  bool is_settled() const { return incumbent_->is_settled(); }
  const Postsolve& to_base() const { return to_base_; }
  Assignment to_model(const Assignment& assignment) const;

 private:
  Incumbent* incumbent_;
  const Reduced* base_;
  Receiver receiver_;
  Postsolve to_base_;
  bool was_pruned_ = false;
};

}  // namespace costshift
