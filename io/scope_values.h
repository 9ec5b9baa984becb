#pragma once

#include <span>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// Which values of a scope's variables are the same value, for `alldiff` and `gcc`. As in toulbar2,
/// those of the same name are, and a value without a name is called v0, v1, and so on.
/// Values are numbered as they first occur, so the first variable's keep their indices.
class ScopeValues {
 public:
  ScopeValues(const ModelBuilder& builder, std::span<const int> scope);

  /// Whether each value has the same index in every variable, as it has without names.
  bool are_indices() const { return by_name_.empty(); }
  int count() const { return count_; }
  /// One for each variable that has the value, with the weight 1.
  std::vector<Linear::Term> terms(int value) const;

 private:
  const ModelBuilder& builder_;
  std::span<const int> scope_;
  int count_ = 0;
  std::vector<std::vector<Linear::Term>> by_name_;
};

}  // namespace costshift
