#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// Variables in ascending order: the one global order that every table follows.
using Scope = std::vector<int>;

/// Scores over a scope, the last variable changing fastest. Entries are finite or `kImpossible`.
struct Table {
  Scope scope;
  Potential scores;

  /// Roughly the memory that the table occupies once it no longer shares its potential.
  std::size_t bytes() const;
};

/// A model as the algorithms work on it: maximise `constant` plus the sum of the tables.
/// Every domain has two values or more, and no scope is empty.
struct Problem {
  std::vector<int> domains;
  std::vector<Table> tables;
  double constant = 0;
  /// Scores are whole multiples of this power of two, and so is every shift between tables, which
  /// makes their sums exact. Zero: no such grid.
  double quantum = 0;

  int variable_count() const { return static_cast<int>(domains.size()); }
  double score(const Assignment& assignment) const;
  /// No assignment scores more.
  double sum_of_maxima() const;
  /// No possible assignment scores less.
  double lowest_score() const;
  std::size_t entries() const;
  /// Roughly the memory that the problem occupies once no tables share a potential.
  std::size_t bytes() const;
};

/// The same for a model: what a copy takes in which every table has been changed.
std::size_t unshared_bytes(const Model& model);

/// The entries of a table over `scope`; a double, since a planned table may be far too large.
inline double entry_count(std::span<const int> scope, std::span<const int> domains) {
  double count = 1;
  for (const int variable : scope) count *= domains[variable];
  return count;
}

/// A variable that the scope names twice, if there is one.
inline std::optional<int> find_repeat(std::span<const int> scope) {
  if (scope.size() < 2 || (scope.size() == 2 && scope[0] != scope[1])) return std::nullopt;
  std::vector<int> sorted(scope.begin(), scope.end());
  std::ranges::sort(sorted);
  const auto repeat = std::ranges::adjacent_find(sorted);
  return repeat == sorted.end() ? std::nullopt : std::optional(*repeat);
}

/// The lowest entry that is not impossible; zero if there is none.
double lowest_possible(std::span<const double> scores);

/// Whether two sums of the same entries, in a problem with this constant, differ by rounding only.
bool is_same_score(double a, double b, double constant);

/// The variables of either scope, and of both.
Scope scope_union(std::span<const int> a, std::span<const int> b);
Scope scope_intersection(std::span<const int> a, std::span<const int> b);

/// Where a table over `scope` keeps the entry that `assignment` selects.
inline std::size_t entry_offset(std::span<const int> scope, std::span<const int> domains,
                                std::span<const int> assignment) {
  std::size_t offset = 0;
  for (const int variable : scope) offset = offset * domains[variable] + assignment[variable];
  return offset;
}

}  // namespace costshift
