#pragma once

#include <utility>
#include <vector>

#include "graph/potentials/structured.h"

namespace costshift {

/// Scores 0 if some variable of the scope has its own one of the `values`, and else `falsified`.
class Clause final : public StructuredPotential {
 public:
  Clause(std::vector<int> values, double falsified)
      : values_(std::move(values)), falsified_(falsified) {}

  int next(int state, int position, int value) const override {
    return value == values_[position] ? kSatisfied : state;
  }
  double score(int state) const override { return state == kSatisfied ? 0 : falsified_; }

 private:
  static constexpr int kSatisfied = 1;

  std::vector<int> values_;
  double falsified_;
};

}  // namespace costshift
