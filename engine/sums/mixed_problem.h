#pragma once

#include <optional>
#include <vector>

#include "costshift/result.h"
#include "engine/sums/weighted_mbe.h"
#include "presolve/arrange.h"

namespace costshift {

/// A problem of marginal MAP, arranged along a pseudo tree.
struct MixedProblem : Arranged {
  /// Of each variable's power sum: 0 if it is maximised, and 1 if summed.
  std::vector<double> weights;

  bool is_maximised(int variable) const { return weights[variable] == 0; }
  /// The weights, with this one in place of 0.
  std::vector<double> weights_with(double of_maximised) const;
};

/// Both are over the reduced problem. What follows needs an order that ends with the `maximised`.
MixedProblem arrange_mixed(const Reduced& reduced, const std::vector<bool>& maximised,
                           const std::vector<int>& order, const Stop& stop);

/// The optimum by bucket elimination, if that takes no more entries and bytes than these. Summed
/// variables get likely values. The assignment is empty if none is possible. Throws Interrupted.
std::optional<Solution> eliminate_mixed(const MixedProblem& mixed, double most_entries, double room,
                                        const Stop& stop);

/// After a forward pass over the summed variables: a model of the maximised ones alone, in their
/// order, which gives each assignment its sum, or a bound on that if buckets were split.
Model remaining_model(const MixedProblem& mixed, const WeightedMbe& pass);

}  // namespace costshift
