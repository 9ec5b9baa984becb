#include "constraints/weighting.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace costshift {
namespace {

/// The cheapest value of each variable, and any order for each permutation.
std::vector<int> first_literals(const WeightedState::Index& index, Random& random) {
  const ConstraintProblem& problem = index.problem;
  std::vector<int> literals;
  std::vector<bool> is_used(problem.literal_count());
  for (int variable = 0; variable < problem.variable_count(); ++variable) {
    const int first = problem.first_literal[variable];
    const int permutation = index.permutation[variable];
    const int start = random.below(problem.domain(variable));
    int best = -1;
    for (int offset = 0; offset < problem.domain(variable); ++offset) {
      const int value = (start + offset) % problem.domain(variable);
      if (permutation >= 0 && is_used[permutation + value]) continue;
      if (best < 0 || problem.costs[first + value] < problem.costs[first + best]) best = value;
    }
    if (permutation >= 0) is_used[permutation + best] = true;
    literals.push_back(first + best);
  }
  return literals;
}

}  // namespace

double WeightingSearch::bytes(const ConstraintProblem& problem) {
  return 24.0 * problem.literal_count() +
         32.0 * (problem.variable_count() + problem.rows.size() + problem.tables.size());
}

WeightingSearch::WeightingSearch(const WeightedState::Index& index, const ConstraintTuning& tuning,
                                 Goal goal, Random random)
    : index_(index),
      problem_(index.problem),
      tuning_(tuning),
      goal_(std::move(goal)),
      random_(random),
      state_(index, first_literals(index, random_)),
      changed_at_(problem_.variable_count()),
      free_from_(problem_.variable_count()) {
  double total = 0;
  double count = 0;
  for (const double cost : problem_.costs) {
    total += cost < INFINITY ? cost : 0;
    count += cost > 0 && cost < INFINITY ? 1 : 0;
  }
  price_ = total > 0 ? count / total : 1;
}

/// In a permutation, the variable that has the value gets this one's in exchange.
int WeightingSearch::partner_of(int literal) const {
  const int variable = problem_.variable_of[literal];
  if (index_.permutation[variable] < 0) return -1;
  const int holder = state_.holder(variable, problem_.value_of(literal));
  return problem_.first_literal[holder] + problem_.value_of(state_.literal(variable));
}

/// What the two halves of a swap do to each other is left out.
WeightingSearch::Move WeightingSearch::evaluate(int literal) const {
  work_ += 2;
  Move move{literal, state_.loss_of(literal), state_.cost_of(literal), INFINITY,
            changed_at_[problem_.variable_of[literal]]};
  if (const int partner = partner_of(literal); partner >= 0) {
    move.loss += may_move(problem_.variable_of[partner]) ? state_.loss_of(partner) : INFINITY;
    move.cost += state_.cost_of(partner);
  }
  return move;
}

void WeightingSearch::keep_better(Move& best, const Move& move) {
  if (!(move.score <= best.score) || move.score == INFINITY) return;
  if (std::tie(move.score, move.changed_at) < std::tie(best.score, best.changed_at)) {
    best = move;
    ties_ = 1;
  } else if (move.changed_at == best.changed_at && random_.below(++ties_) == 0) {
    best = move;
  }
}

void WeightingSearch::consider_repair(Move& best, int literal) {
  Move move = evaluate(literal);
  move.score = move.loss + price_ * move.cost;
  keep_better(best, move);
}

void WeightingSearch::consider_repairs(Move& best, int constraint) {
  const auto consider_others = [&](int variable) {
    for (int literal = problem_.first_literal[variable];
         may_move(variable) && literal < problem_.first_literal[variable + 1]; ++literal) {
      if (literal != state_.literal(variable)) consider_repair(best, literal);
    }
  };
  if (constraint >= problem_.rows.size()) {
    for (const int variable : problem_.tables[constraint - problem_.rows.size()].scope)
      consider_others(variable);
    return;
  }
  const ConstraintProblem::Row& row = problem_.rows[constraint];
  if (problem_.is_conflict(row)) {
    // The variable that has waited longer goes first, which spreads the search (Rosin, 2014).
    int older = problem_.variable_of[problem_.terms_of(row)[0].literal];
    int newer = problem_.variable_of[problem_.terms_of(row)[1].literal];
    if (changed_at_[older] > changed_at_[newer]) std::swap(older, newer);
    consider_others(older);
    if (best.literal < 0 || best.loss > 0 || best.cost > 0) consider_others(newer);
    return;
  }
  const bool falls_short = state_.sum(constraint) < row.at_least;
  for (const auto [literal, weight] : problem_.terms_of(row)) {
    const int variable = problem_.variable_of[literal];
    const bool helps = falls_short == (weight > 0);
    if (state_.literal(variable) != literal) {
      if (helps && may_move(variable)) consider_repair(best, literal);
    } else if (!helps) {
      consider_others(variable);
    }
  }
}

WeightingSearch::Move WeightingSearch::cheapening_move() {
  const std::span<const int> costly = state_.costly();
  Move best;
  if (costly.empty()) return best;
  const double last_work = work_ + 2 * tuning_.weighting_sample;
  std::size_t place = random_.below(costly.size());
  for (std::size_t seen = 0; seen < costly.size() && work_ < last_work; ++seen) {
    const int variable = costly[place];
    place = place + 1 < costly.size() ? place + 1 : 0;
    if (!may_move(variable)) continue;
    for (int literal = problem_.first_literal[variable];
         literal < problem_.first_literal[variable + 1]; ++literal) {
      if (literal == state_.literal(variable)) continue;
      Move move = evaluate(literal);
      if (!(move.cost < 0)) continue;
      move.score = move.loss / -move.cost;
      keep_better(best, move);
    }
  }
  return best;
}

void WeightingSearch::apply(int literal) {
  const int partner = partner_of(literal);
  swaps_ += partner >= 0 ? 1 : 0;
  for (const int next : {literal, partner}) {
    if (next < 0) continue;
    state_.move(next);
    const int variable = problem_.variable_of[next];
    changed_at_[variable] = step_;
    // A Boolean's next move could only undo this one.
    const int tenure =
        problem_.domain(variable) == 2 ? static_cast<int>(tuning_.weighting_tenure) : 0;
    free_from_[variable] = step_ + 2 + random_.below(1 + tenure);
  }
}

void WeightingSearch::offer_if_better() {
  if (!state_.is_feasible() || state_.cost() + state_.penalties() > most_cost_) return;
  goal_.offer(state_.assignment());
  ++offers_;
  work_ += problem_.size();
  // The running sums may have drifted, so that the goal has refused it.
  const double cost = state_.cost() + state_.penalties();
  most_cost_ = std::min(goal_.most_cost(), std::nextafter(cost - 1e-12 * std::abs(cost), -1.0));
}

void WeightingSearch::take_step() {
  constexpr double kStepWork = 20;
  work_ += kStepWork;
  ++step_;
  offer_if_better();
  const std::span<const int> broken = state_.broken();
  if (state_.cost() > most_cost_ || broken.empty()) {
    if (const Move move = cheapening_move(); move.literal >= 0) {
      if (move.score > 0) price_ += 0.05 * (move.score - price_);
      has_cheapened_ = true;
      return apply(move.literal);
    }
    // No single move lowers the cost.
    const int literal = random_.below(problem_.literal_count());
    if (problem_.costs[literal] < INFINITY &&
        state_.literal(problem_.variable_of[literal]) != literal)
      apply(literal);
    return;
  }
  // What cheapening has broken would else be repaired at once, and never gain weight.
  const bool follows_cheapening = std::exchange(has_cheapened_, false);
  if (follows_cheapening) state_.raise_broken_weights();
  Move best;
  // A row drawn from many is mostly a light one, where the penalties differ.
  const double more_rows =
      index_.has_unequal_penalties
          ? std::min(tuning_.weighting_rows * broken.size(), tuning_.weighting_most_rows - 1)
          : 0;
  for (int row = 0; row <= more_rows; ++row) {
    consider_repairs(best, broken[random_.below(broken.size())]);
  }
  if (best.literal >= 0) apply(best.literal);
  if (!follows_cheapening && (best.literal < 0 || best.loss > 0)) state_.raise_broken_weights();
  if (state_.mean_weight() > tuning_.weighting_forget) state_.lower_weights(tuning_.weighting_kept);
}

void WeightingSearch::run(double work, const Stop& stop) {
  constexpr int kStepsPerLook = 16;
  const double last_work = work_ + state_.work() + work / tuning_.weighting_term_work;
  while (work_ + state_.work() < last_work && !stop.requested() && problem_.literal_count() > 0) {
    most_cost_ = std::min(most_cost_, goal_.most_cost());
    if (most_cost_ < 0) return;
    for (int step = 0; step < kStepsPerLook; ++step) take_step();
  }
}

}  // namespace costshift
