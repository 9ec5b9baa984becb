#pragma once

#include <vector>

#include "engine/sums/weighted_mbe.h"
#include "presolve/postsolve.h"

namespace costshift {

/// For each of some scopes of the model, a probability for each combination of its values.
using Joints = std::vector<std::vector<double>>;

/// Gives the problem a table of zeros over what is left of each scope, unless it has a table there.
/// Any junction tree then has a cluster that holds the scope.
void cover_scopes(Reduced& posed, std::span<const Scope> scopes, int model_variables);

/// Takes joint posteriors from the clusters of a junction tree.
class JointReader {
 public:
  /// `to_model` has eliminated no variable of the scopes, and some table covers each. The buckets
  /// must outlive this.
  JointReader(const MiniBuckets& buckets, const Postsolve& to_model, std::span<const int> domains,
              std::span<const Scope> scopes);

  /// The backward pass of `pass`, which gives the marginals too. Throws Interrupted.
  Joints read(WeightedMbe& pass, Marginals& marginals, const Stop& stop) const;

 private:
  struct Joint {
    /// What is left of its scope, in the tree's numbering.
    Scope scope;
    /// For each entry over that, the one in the model's table.
    std::vector<std::size_t> places;
    std::size_t size = 1;
  };

  const MiniBuckets& buckets_;
  std::vector<Joint> joints_;
  std::vector<std::vector<int>> joints_by_node_;
};

}  // namespace costshift
