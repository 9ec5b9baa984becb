#pragma once

#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "graph/table_set.h"

namespace costshift {

/// For each variable, the tables that hold it, in ascending order.
class Holders {
 public:
  explicit Holders(const TableSet& tables) : starts_(tables.domains().size() + 1, 0) {
    for (const Scope& scope : tables.scopes()) {
      for (const int variable : scope) ++starts_[variable];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    tables_.resize(starts_.back());
    for (int table = tables.count() - 1; table >= 0; --table) {
      for (const int variable : tables.scope(table)) tables_[--starts_[variable]] = table;
    }
  }

  std::span<const int> operator[](int variable) const {
    return {tables_.data() + starts_[variable], tables_.data() + starts_[variable + 1]};
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<int> tables_;
};

}  // namespace costshift
