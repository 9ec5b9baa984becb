#pragma once

// Branching by pseudocosts (Bénichou and others, 1971): how much taking a literal, and ruling it
// out, have raised the bound so far, for each unit of change in its share of the solution.

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "constraints/lagrangian.h"

namespace costshift {

struct Branch {
  int literal = -1;
  bool is_taken = false;
  /// How far it moves the literal's share.
  double distance = 1;

  Branch other() const { return {literal, !is_taken, 1 - distance}; }
};

class Pseudocosts {
 public:
  explicit Pseudocosts(int literals) : means_(literals) {}

  /// `rise` is a share of the gap that was left, so 1 for a branch that failed.
  void record(const Branch& branch, double rise) {
    constexpr double kLeastDistance = 0.1;
    const double per_unit = rise / std::max(branch.distance, kLeastDistance);
    means_[branch.literal][branch.is_taken ? 1 : 0].add(per_unit);
    overall_[branch.is_taken ? 1 : 0].add(per_unit);
  }

  /// The literal whose two branches promise the largest product of rises, and the likelier branch.
  Branch choose(std::span<const Lagrangian::Column> columns, const ConstraintProblem& problem,
                const Domains& domains) const {
    constexpr double kLeastRise = 1e-4;
    Branch best;
    double best_score = -1;
    for (const auto [literal, reduced_cost, share] : columns) {
      if (!domains.has(literal) || domains.size(problem.variable_of[literal]) == 1) continue;
      const double score = (kLeastRise + share * estimate(literal, 0)) *
                           (kLeastRise + (1 - share) * estimate(literal, 1));
      if (score <= best_score) continue;
      best_score = score;
      const bool is_taken = share * domains.size(problem.variable_of[literal]) >= 1;
      best = {literal, is_taken, is_taken ? 1 - share : share};
    }
    return best;
  }

 private:
  struct Mean {
    double sum = 0, count = 0;
    void add(double sample) {
      sum += sample;
      ++count;
    }
  };

  /// The mean over all literals counts as one more sample.
  double estimate(int literal, int side) const {
    const Mean& own = means_[literal][side];
    return (own.sum + (overall_[side].sum + 1) / (overall_[side].count + 1)) / (own.count + 1);
  }

  std::vector<std::array<Mean, 2>> means_;
  std::array<Mean, 2> overall_{};
};

}  // namespace costshift
