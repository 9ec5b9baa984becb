#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "graph/problem.h"

namespace costshift {

/// For each variable, the tables that hold it, in ascending order.
class Holders {
 public:
  explicit Holders(const Problem& problem);
  Holders(int variable_count, std::span<const Scope> scopes);

  /// The number of variables.
  std::size_t size() const { return starts_.size() - 1; }
  std::span<const int> operator[](int variable) const {
    return {tables_.data() + starts_[variable], tables_.data() + starts_[variable + 1]};
  }

 private:
  template <class ScopeOf>
  void list(int table_count, const ScopeOf& scope_of);

  std::vector<std::size_t> starts_;
  std::vector<int> tables_;
};

}  // namespace costshift
