#pragma once

// The table kernels as plain indexed loops: the oracle of the tests and the yardstick of the
// benchmarks.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "tables/kernels.h"
#include "tables/smooth_max.h"

namespace costshift::plain {

using Scope = std::span<const int>;

inline constexpr double kImpossible = -std::numeric_limits<double>::infinity();

inline std::size_t table_size(Scope scope, std::span<const int> domains) {
  std::size_t size = 1;
  for (const int variable : scope) size *= domains[variable];
  return size;
}

/// How far the index into a table over `sub_scope` moves when each axis of `scope` steps up and
/// the axes inside it return to zero.
inline std::vector<std::ptrdiff_t> index_steps(Scope scope, Scope sub_scope,
                                               std::span<const int> domains) {
  std::vector<std::ptrdiff_t> steps(scope.size());
  std::ptrdiff_t stride = 1;
  for (std::size_t axis = scope.size(); axis-- > 0;) {
    const bool kept = std::binary_search(sub_scope.begin(), sub_scope.end(), scope[axis]);
    steps[axis] = kept ? 1 : 1 - stride;
    if (kept) stride *= domains[scope[axis]];
  }
  return steps;
}

/// Counts through the assignments of `scope`. Calls visit() on each, and step(axis) between them.
template <class Visit, class Step>
void for_assignments(Scope scope, std::span<const int> domains, Visit visit, Step step) {
  std::vector<int> values(scope.size());
  for (;;) {
    visit();
    auto axis = std::ssize(scope) - 1;
    for (; axis >= 0 && ++values[axis] == domains[scope[axis]]; --axis) values[axis] = 0;
    if (axis < 0) return;
    step(axis);
  }
}

/// Calls visit(index, index into the sub-table) on every entry of a table.
template <class Visit>
void for_entries(Scope scope, Scope sub_scope, std::span<const int> domains, Visit visit) {
  const std::vector<std::ptrdiff_t> steps = index_steps(scope, sub_scope, domains);
  std::size_t index = 0;
  std::ptrdiff_t sub_index = 0;
  for_assignments(
      scope, domains, [&] { visit(index++, sub_index); },
      [&](std::size_t axis) { sub_index += steps[axis]; });
}

inline void max_marginal(Scope scope, Scope sub_scope, std::span<const int> domains,
                         const double* table, double* marginal) {
  std::fill_n(marginal, table_size(sub_scope, domains), kImpossible);
  for_entries(scope, sub_scope, domains,
              [&](std::size_t i, std::size_t j) { marginal[j] = std::max(marginal[j], table[i]); });
}

inline void soft_marginal(Scope scope, Scope sub_scope, std::span<const int> domains,
                          const double* table, double temperature, double* marginal) {
  const kernels::SmoothMax smooth_max(temperature);
  std::fill_n(marginal, table_size(sub_scope, domains), kImpossible);
  for_entries(scope, sub_scope, domains, [&](std::size_t i, std::size_t j) {
    marginal[j] = smooth_max(kernels::Doubles{marginal[j]}, kernels::Doubles{table[i]})[0];
  });
}

inline void add(Scope scope, Scope sub_scope, std::span<const int> domains, double* table,
                const double* addend) {
  for_entries(scope, sub_scope, domains,
              [&](std::size_t i, std::size_t j) { table[i] += addend[j]; });
}

inline double max_entry(std::span<const double> table) {
  double best = kImpossible;
  for (const double entry : table) best = std::max(best, entry);
  return best;
}

inline void to_shifts(double* a, double* b, std::size_t n, const ShiftRule& rule) {
  for (std::size_t i = 0; i < n; ++i) {
    if (a[i] == kImpossible || b[i] == kImpossible) {
      a[i] = b[i] = kImpossible;
    } else {
      b[i] = round_to_quantum(rule.give_a * a[i] - rule.give_b * b[i], rule.quantum);
      a[i] = -b[i];
    }
  }
}

/// Runs to the end whatever the Stop says.
inline void combine(std::span<const Operand> operands, Scope scope, Scope out_scope,
                    std::span<const int> domains, double* out, const Stop* = nullptr) {
  std::vector<const double*> entries;
  std::vector<std::vector<std::ptrdiff_t>> steps;
  for (const Operand& operand : operands) {
    entries.push_back(operand.scores);
    steps.push_back(index_steps(scope, operand.scope, domains));
  }
  const std::vector<std::ptrdiff_t> out_steps = index_steps(scope, out_scope, domains);
  std::fill_n(out, table_size(out_scope, domains), kImpossible);
  const auto visit = [&] {
    double sum = 0;
    for (const double* entry : entries) sum += *entry;
    *out = std::max(*out, sum);
  };
  for_assignments(scope, domains, visit, [&](std::size_t axis) {
    for (std::size_t i = 0; i < entries.size(); ++i) entries[i] += steps[i][axis];
    out += out_steps[axis];
  });
}

}  // namespace costshift::plain
