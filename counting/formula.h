#pragma once

// A problem as weighted clauses over Booleans. A variable of two values is one Boolean, and any
// other has one for each value.

#include <optional>
#include <vector>

#include "engine/sums/log_sum.h"
#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift::counting {

/// Twice a Boolean's index, and one more if it is negated.
using Lit = int;
inline int variable_of(Lit literal) {
  return literal >> 1;
}
inline Lit positive(int variable) {
  return 2 * variable;
}
inline Lit negation(Lit literal) {
  return literal ^ 1;
}

/// The Boolean of index 0 is a constant, so a fixed variable is one that equals another.
inline constexpr Lit kTrue = 0, kFalse = 1;
inline constexpr Lit kNoLiteral = -1;

struct Clause {
  /// In ascending order.
  std::vector<Lit> literals;
  /// Of an assignment under which none holds.
  double score = kImpossible;

  bool is_hard() const { return score == kImpossible; }
  auto operator<=>(const Clause&) const = default;
};

/// Its sum is over the Booleans that stand for themselves, of the weights of the literals that hold
/// and of the clauses that do not.
struct Formula {
  std::vector<Clause> clauses;
  /// By literal. That of `kTrue` is a constant, which is impossible if the sum is zero.
  std::vector<double> scores;
  /// By Boolean: the literal that it equals, or `kNoLiteral` if it has been eliminated.
  std::vector<Lit> equals;

  int variable_count() const { return static_cast<int>(equals.size()); }
  /// The Booleans that the sum is over.
  std::vector<int> variables() const;
  std::size_t literal_count() const;
  bool has_soft_clauses() const;
  /// Whether the sum is the number of solutions.
  bool is_unweighted() const;

  /// Adds what is left of the clause once its literals are replaced by those that they equal.
  void add(Clause clause);
  /// Makes a Boolean that stood for itself equal a literal. Its clauses must then be added again.
  void merge(int variable, Lit literal);
  Lit replacement(Lit literal) const;
};

/// The sum is the problem's, less its constant. Empty if it would have more literals than this.
/// Throws Interrupted.
std::optional<Formula> encode(const Problem& problem, double most_literals, const Stop& stop);

/// The marginals of the problem's variables, given the chances of the literals that the sum is
/// over. No Boolean may have been eliminated.
Marginals decode_marginals(const Problem& problem, const Formula& formula,
                           std::vector<double> chances);

}  // namespace costshift::counting
