#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "costshift/constraint.h"
#include "graph/potentials/structured.h"

namespace costshift {

/// Scores 0 where a linear constraint holds, and else `broken`. A state is the sum so far, until
/// that decides the outcome whatever follows. One thread may use it at a time.
class LinearSum final : public StructuredPotential {
 public:
  /// The terms are sorted by variable. `domains` are the model's.
  LinearSum(const Linear& linear, std::span<const int> domains, double broken);

  /// Ascending.
  const std::vector<int>& scope() const { return scope_; }
  const std::vector<int>& domains() const { return domains_; }
  bool always_holds() const { return holds_from(0, 0); }

  int next(int state, int position, int value) const override;
  double score(int state) const override;

 private:
  struct Range {
    std::int64_t least = 0;
    std::int64_t most = 0;
  };

  bool holds_from(std::int64_t sum, std::size_t position) const {
    return sum + rest_[position].least >= allowed_.least &&
           sum + rest_[position].most <= allowed_.most;
  }

  std::vector<int> scope_;
  std::vector<int> domains_;
  /// By position and value.
  std::vector<std::vector<std::int64_t>> weights_;
  /// What the variables from each position on can add.
  std::vector<Range> rest_;
  Range allowed_;
  double broken_;
  /// Whether each sum fits a state. If not, the sums are numbered as they are met.
  bool has_small_sums_ = false;
  mutable std::vector<std::int64_t> sums_{0};
  mutable std::unordered_map<std::int64_t, int> numbers_{{0, 0}};
};

}  // namespace costshift
