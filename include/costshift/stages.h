#pragma once

#include <memory>
#include <vector>

#include "costshift/solve.h"

namespace costshift {

/// The solver one stage at a time, for composing schemes of your own:
///
///     Stages stages(model);
///     stages.tighten(Method::kFglp, 100);
///     stages.tighten(Method::kJglp, 20, 8);
///     stages.compile_heuristic(Method::kMbeMm, 16);
///     Result result = stages.search();
///
/// Each stage works on the tables that the last one left, and returns the best solution and bound
/// so far, with its own time and statistics. The limits of the options apply to each stage alone.
/// A stage that is cut short loses the shifted costs, but not the solution or the bound.
/// The model must outlive this object, which one thread may use at a time.
class Stages {
 public:
  /// Applies the evidence, and takes or searches for an elimination order.
  /// Throws as `solve` does, and Interrupted if it is stopped.
  explicit Stages(const Model& model, Options options = {}, Evidence evidence = {},
                  Control control = {});
  ~Stages();
  Stages(Stages&&) noexcept;
  Stages& operator=(Stages&&) noexcept;

  /// Every variable once, first eliminated first.
  const std::vector<int>& order() const;

  /// The pseudo tree, and the join graph of the model's own tables at this z.
  Description join_graph(int z) const;

  /// Sweeps of `kLp`, `kFglp` or `kJglp`. Only JGLP uses z; its clusters become the tables.
  Result tighten(Method method, int sweeps, int z = 0);

  /// One pass of `kMbe` or `kMbeMm`, whose messages are kept to guide the search.
  Result compile_heuristic(Method method, int z);

  /// AND/OR branch and bound under the compiled heuristic. Throws Error if there is none.
  Result search();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace costshift
