#pragma once

// Weighted mini-bucket elimination (Liu and Ihler, ICML 2011): MBE with a power sum in place of the
// maximum. A variable of weight 1 is summed and one of weight 0 maximised. The mini-buckets of a
// split bucket share its weight, and by Hölder's inequality the result is an upper bound. A
// backward pass gives each mini-bucket its belief, by which the next forward pass shifts costs.
//
// With no bucket split, the two passes are those of a junction tree, and exact. If instead every
// mini-bucket has the whole weight, the same shifts are the messages of iterative join-graph
// propagation (Mateescu, Kask, Gogate and Dechter, JAIR 2010), which estimates but does not bound.

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "engine/sums/backward_plan.h"
#include "engine/sums/log_sum.h"
#include "engine/task_graph.h"
#include "graph/mini_buckets.h"
#include "graph/table_set.h"
#include "tables/kernels.h"
#include "tables/spare_buffers.h"

namespace costshift {

/// Holds messages only: a cluster is summed afresh inside each kernel that needs it. Every variable
/// must be in some table. One thread may use it at a time; its arguments must outlive it.
class WeightedMbe {
 public:
  enum class Keep {
    kNothing,     ///< For one forward pass.
    kForward,     ///< For one pass each way.
    kEverything,  ///< For any number of passes.
  };
  enum class Split { kBound, kPropagate };

  struct Setup {
    Keep keep = Keep::kEverything;
    Split split = Split::kBound;
    /// How many buckets may be under way at once. Large kernels use all threads in any case.
    int streams = 1;
    /// By variable; empty for all ones.
    std::span<const double> weights = {};
  };
  /// Hears of each mini-bucket, with operands that add up to its log belief. Several threads may
  /// call it at once.
  using BeliefReader = std::function<void(int node, std::span<const Operand> cluster)>;
  /// As a weight: the bucket is not eliminated, and keeps what it receives.
  static constexpr double kLeftAlone = -1;

  WeightedMbe(const MiniBuckets& buckets, const TableSet& tables, const Setup& setup);

  /// The most bytes that it holds at once, besides the tables.
  static double bytes(const MiniBuckets& buckets, const Setup& setup);

  /// Adds scores, one for each value, to the variable's bucket. Null takes them away again.
  void set_evidence(int variable, const double* scores) { evidence_[variable] = scores; }

  /// The logarithm of the sum: exact, a bound or an estimate. `kImpossible` is always exact. Shifts
  /// move by this `step` towards agreement. Throws Interrupted.
  double forward(const Stop& stop, double step = 1);
  /// After a possible `forward` with positive weights: the beliefs. Throws Interrupted.
  Marginals backward(const Stop& stop, const BeliefReader& read = {});
  /// After a possible `forward` that kept its messages: each variable's best value, given those of
  /// its ancestors.
  Assignment decode();

  const MiniBuckets& buckets() const { return buckets_; }
  const TableSet& tables() const { return tables_; }
  double weight(int node) const { return nodes_[node].weight; }
  Operand message(int node) const { return {separator(node), nodes_[node].up.data()}; }
  /// For a mini-bucket of a split bucket.
  Operand shift(int node) const { return {shift_scope(node), nodes_[node].shift.data()}; }
  /// Of one pass.
  Effort effort() const { return effort_; }

 private:
  struct Node {
    double weight = 1;
    /// The message; and what, added to the cluster, makes it the weight times the log belief.
    Buffer up, down;
    Buffer shift;
    std::vector<Operand> operands;
  };

  std::span<const int> separator(int node) const {
    return buckets_[node].scope.first(buckets_[node].scope.size() - 1);
  }
  std::span<const int> shift_scope(int node) const {
    return shift_scopes_[buckets_[node].variable()];
  }
  std::vector<Operand>& gather(int node, bool with_shift, bool with_down);
  void match(int variable, double step, const Stop& stop);
  void send_forward(int variable, double step, const Stop& stop);
  void divide(int child, const double* marginal, double parent_weight);
  void send_backward(int node, Marginals& marginals, const BeliefReader& read, const Stop& stop);
  void provide(Buffer& buffer, std::span<const int> scope);
  void release(Buffer& buffer) { spares_.release(std::move(buffer)); }

  const MiniBuckets& buckets_;
  const TableSet& tables_;
  const Setup setup_;
  std::vector<Node> nodes_;
  /// Made for the first backward pass.
  std::vector<BackwardPlan> plans_;
  std::vector<Scope> shift_scopes_;
  std::vector<const double*> evidence_;
  Effort effort_;
  SpareBuffers spares_;
};

}  // namespace costshift
