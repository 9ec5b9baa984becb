#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "counting/formula.h"

namespace costshift::counting {

/// The sum over a component, or over a part of its assignments.
struct Count {
  double score = 0;
  /// The number of solutions, modulo 2^64.
  std::uint64_t solutions = 1;

  static Count zero() { return {kImpossible, 0}; }
  Count& operator*=(const Count& other) {
    score += other.score;
    solutions *= other.solutions;
    return *this;
  }
  Count operator+(const Count& other) const {
    return {log_sum(score, other.score), solutions + other.solutions};
  }
};

/// The product over one branch of a component.
struct Product {
  /// One of the things that were multiplied.
  struct Factor {
    enum Kind : std::uint32_t { kLiteral, kFreeVariable, kNode };
    Kind kind : 2;
    std::uint32_t index : 30;
  };

  Count count;
  /// Only where marginals are wanted.
  std::vector<Factor> factors{};

  Product& operator*=(const Product& other) {
    count *= other.count;
    factors.insert(factors.end(), other.factors.begin(), other.factors.end());
    return *this;
  }
};

using Branches = std::array<Product, 2>;

/// A component's sum, and its node in the circuit.
struct Counted {
  Count count;
  std::uint32_t node = 0;
};

}  // namespace costshift::counting
