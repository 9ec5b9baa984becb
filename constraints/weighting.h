#pragma once

// Constraint-weighting local search, over every kind of row and over tables. Each step repairs a
// broken constraint, and those that stay broken gain weight, so the search cannot rest in a local
// minimum (Morris, 1993). Whenever the other costs alone are too high for an improvement, it lowers
// them by the moves that break least for what they save, as NuMVC does (Cai and others, 2013).

#include <cstdint>
#include <vector>

#include "constraints/goal.h"
#include "constraints/tuning.h"
#include "constraints/weighted_state.h"
#include "graph/random.h"
#include "platform/stop.h"

namespace costshift {

class WeightingSearch {
 public:
  static double bytes(const ConstraintProblem& problem);

  /// The first two must outlive it.
  WeightingSearch(const WeightedState::Index& index, const ConstraintTuning& tuning, Goal goal,
                  Random random);

  void run(double work, const Stop& stop);
  std::uint64_t offers() const { return offers_; }
  /// Moves that exchanged two values of a permutation.
  std::uint64_t swaps() const { return swaps_; }

 private:
  /// What a move changes, and how long ago its variable last changed.
  struct Move {
    int literal = -1;
    double loss = 0, cost = 0;
    double score = INFINITY;
    std::int64_t changed_at = 0;
  };

  int partner_of(int literal) const;
  Move evaluate(int literal) const;
  bool may_move(int variable) const { return free_from_[variable] <= step_; }
  void keep_better(Move& best, const Move& move);
  void consider_repair(Move& best, int literal);
  void consider_repairs(Move& best, int constraint);
  Move cheapening_move();
  void apply(int literal);
  void offer_if_better();
  void take_step();

  const WeightedState::Index& index_;
  const ConstraintProblem& problem_;
  const ConstraintTuning& tuning_;
  const Goal goal_;
  Random random_;
  WeightedState state_;
  double most_cost_ = INFINITY;
  /// The weighted loss that a unit of cost has lately been worth.
  double price_ = 0;
  std::int64_t step_ = 0;
  std::vector<std::int64_t> changed_at_, free_from_;
  /// Moves as good as the best so far, of which one is drawn.
  int ties_ = 0;
  bool has_cheapened_ = false;
  mutable double work_ = 0;
  std::uint64_t offers_ = 0, swaps_ = 0;
};

}  // namespace costshift
