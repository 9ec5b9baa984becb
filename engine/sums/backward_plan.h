#pragma once

#include <vector>

#include "graph/mini_buckets.h"

namespace costshift {

/// The marginals that one mini-bucket takes of its belief: one for each child, and some of single
/// variables. Each pass over a large table is costly, so small marginals come from larger ones.
struct BackwardPlan {
  static constexpr int kCluster = -1;
  static constexpr double kLargestRelay = 1 << 16;

  enum class Kind {
    kChild,     ///< On the separator of the mini-bucket `target`.
    kVariable,  ///< Of the variable `target`.
    kRelay,     ///< Only a source for the children that follow, up to the next relay.
    kGroup,     ///< Only a source for the variables that follow.
  };
  struct Step {
    Kind kind;
    int target;
    Scope scope;
    /// An earlier step, or `kCluster`.
    int source;
  };

  std::vector<Step> steps;
};

/// A plan for each mini-bucket. Together they give each variable's marginal once.
std::vector<BackwardPlan> plan_backward(const MiniBuckets& buckets);

}  // namespace costshift
