#pragma once

#include <string>
#include <string_view>

#include "costshift/model.h"

// What the readers of Bayesian networks say about nodes.

namespace costshift {

/// What a refusal expects in place of a node of this `kind`, such as "continuous", "decision" or
/// "equation", and what the user can do about it.
std::string expected_instead_of(std::string_view kind);

/// Counts the nodes that a notice applies to, so that it is given once for the whole file.
class NodeTally {
 public:
  void add(int variable) {
    if (count_++ == 0) first_ = variable;
  }
  bool empty() const { return count_ == 0; }
  /// "'rain'", or "'rain', like 3 more,".
  std::string describe(const Model& model) const;

 private:
  int first_ = 0;
  int count_ = 0;
};

}  // namespace costshift
