#include "graph/problem.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "graph/precision.h"
#include "graph/table_loop.h"

namespace costshift {
namespace {

std::size_t table_bytes(std::size_t arity, std::size_t entries) {
  // A table's record, its two allocations, and the slack of the list that holds it.
  constexpr std::size_t kOverhead = 96;
  return kOverhead + arity * sizeof(int) + entries * sizeof(double);
}

}  // namespace

double Problem::score(const Assignment& assignment) const {
  double total = 0;
  for (const Table& table : tables) {
    total += table.scores[entry_offset(table.scope, domains, assignment)];
  }
  return constant + total;
}

std::size_t Table::bytes() const {
  return table_bytes(scope.capacity(), scores.size());
}

std::size_t unshared_bytes(const Model& model) {
  std::size_t total = model.domain_sizes().size() * sizeof(int);
  for (int index = 0; index < model.factor_count(); ++index) {
    total += table_bytes(model.scope(index).size(), model.stored_table(index).potential.size());
  }
  return total;
}

double lowest_possible(std::span<const double> scores) {
  double lowest = INFINITY;
  for (const double score : scores)
    lowest = std::min(lowest, score == kImpossible ? lowest : score);
  return lowest < INFINITY ? lowest : 0;
}

double Problem::sum_of_maxima() const {
  double sum = 0;
  for (const Table& table : tables) sum += std::ranges::max(table.scores);
  return constant + sum;
}

double Problem::lowest_score() const {
  const std::vector<double> lowest = measure_tables(*this, lowest_possible);
  return std::accumulate(lowest.begin(), lowest.end(), constant);
}

std::size_t Problem::entries() const {
  std::size_t total = 0;
  for (const Table& table : tables) total += table.scores.size();
  return total;
}

std::size_t Problem::bytes() const {
  std::size_t total = domains.capacity() * sizeof(int);
  for (const Table& table : tables) total += table.bytes();
  return total;
}

bool is_same_score(double a, double b, double constant) {
  if (a == kImpossible || b == kImpossible) return a == b;
  return std::abs(a - b) <= kClaimedPrecision + 0x1p-40 * (std::abs(a) + std::abs(constant));
}

Scope scope_union(std::span<const int> a, std::span<const int> b) {
  Scope either;
  either.reserve(a.size() + b.size());
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(either));
  return either;
}

Scope scope_intersection(std::span<const int> a, std::span<const int> b) {
  Scope both;
  both.reserve(std::min(a.size(), b.size()));
  std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

}  // namespace costshift
