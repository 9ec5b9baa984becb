#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>

#include "costshift/potential.h"
#include "graph/potentials/structured.h"

namespace costshift {

/// Tuples of one length, numbered from 1 in the order of adding. A state stands for a prefix.
class TupleTrie {
 public:
  /// The state after a value that no tuple has there.
  static constexpr int kNoTuple = -1;
  /// Roughly the memory of one of the `states`.
  static constexpr std::size_t kBytesPerState = 64;

  /// Returns its number, which is an earlier one for a repeat.
  int add(std::span<const int> tuple) {
    int state = 0;
    for (const int value : tuple) {
      state = children_.try_emplace(key(state, value), children_.size() + 1).first->second;
    }
    return numbers_.try_emplace(state, numbers_.size() + 1).first->second;
  }
  std::size_t states() const { return children_.size() + numbers_.size(); }

  int next(int state, int value) const {
    if (state == kNoTuple) return kNoTuple;
    const auto child = children_.find(key(state, value));
    return child == children_.end() ? kNoTuple : child->second;
  }
  /// Of the tuple that ends in this state, or 0.
  int number(int state) const { return state == kNoTuple ? 0 : numbers_.at(state); }

 private:
  static std::uint64_t key(std::uint64_t state, std::uint64_t value) { return state << 32 | value; }

  std::unordered_map<std::uint64_t, int> children_;
  std::unordered_map<int, int> numbers_;
};

/// Listed tuples, and a default for all others.
class SparseTable final : public StructuredPotential {
 public:
  /// `scores` has the default, and then one for each tuple. The tuples must outlive this.
  SparseTable(const TupleTrie& tuples, Potential scores)
      : tuples_(tuples), scores_(std::move(scores)) {}

  int next(int state, int, int value) const override { return tuples_.next(state, value); }
  double score(int state) const override { return scores_[tuples_.number(state)]; }

 private:
  const TupleTrie& tuples_;
  Potential scores_;
};

}  // namespace costshift
