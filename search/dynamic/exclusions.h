#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "platform/stop.h"

namespace costshift {

/// The graph of the literals that cannot hold in pairs, as rows of bits. It is empty if it would be
/// too large.
class Exclusions {
 public:
  using Word = std::uint64_t;
  static constexpr int kNoVertex = -1;

  Exclusions(const Problem& problem, const Stop& stop);
  static double bytes(const Problem& problem);

  int size() const { return static_cast<int>(literals_.size()); }
  int words() const { return words_; }
  /// Vertices are numbered by rising degree. A literal that excludes nothing has none.
  int vertex(Literal literal) const {
    return literals_.empty() ? kNoVertex : vertices_[starts_[literal.variable] + literal.value];
  }
  Literal literal(int vertex) const { return literals_[vertex]; }
  const Word* row(int vertex) const { return &rows_[static_cast<std::size_t>(vertex) * words_]; }
  bool is_in_triangle(Literal a, Literal b) const;

  /// Makes this the only record of an exclusion, which no table then holds.
  void enforce(Literal a, Literal b);
  std::span<const Literal> enforced(Literal literal) const {
    const int own = vertex(literal);
    return own == kNoVertex ? std::span<const Literal>() : enforced_[own];
  }
  bool has_enforced() const { return has_enforced_; }
  /// Whether the assignment breaks no enforced exclusion.
  bool allows(const Assignment& assignment) const;

 private:
  std::vector<std::size_t> starts_;
  std::vector<int> vertices_;
  std::vector<Literal> literals_;
  int words_ = 0;
  std::vector<Word> rows_;
  std::vector<std::vector<Literal>> enforced_;
  bool has_enforced_ = false;
};

/// A bound from cliques of exclusions, as in the colouring bounds for maximum weight cliques. Each
/// variable loses at least its margin unless it takes its best value. Of the best values in one
/// clique at most one can be taken, so all others lose. Margins are split between cliques, never
/// counted twice.
class CliqueCover {
 public:
  explicit CliqueCover(const Exclusions& exclusions);

  void add(Literal best, double margin);
  /// Covers the literals added since the last call, and returns the least that they lose together.
  double loss();

  /// The variable that was covered last, whose removal spares the next cover most; -1 if none.
  int last_variable() const { return last_variable_; }
  /// Of the last call.
  double work() const { return work_; }

 private:
  const Exclusions& exclusions_;
  std::vector<Exclusions::Word> open_, candidates_;
  std::vector<double> margins_;
  std::vector<int> clique_;
  int last_variable_ = -1;
  double work_ = 0;
};

}  // namespace costshift
