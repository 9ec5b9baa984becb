#include "graph/shifted_potentials.h"

#include <algorithm>

namespace costshift {
namespace {

std::size_t shift_count(const Table& table, const std::vector<int>& domains) {
  std::size_t count = 0;
  for (const int variable : table.scope) count += domains[variable];
  return count;
}

/// Writes `size` entries of a potential over `scope`, plus `offset` and the scope's `shifts`.
void add_shifts(std::span<const int> scope, const std::vector<int>& domains, const double* shifts,
                double offset, const double* potential, std::size_t size, double* out) {
  const int domain = domains[scope.front()];
  if (scope.size() == 1) {
    for (int value = 0; value < domain; ++value) {
      out[value] = potential[value] + (offset + shifts[value]);
    }
    return;
  }
  const std::size_t slice = size / domain;
  for (int value = 0; value < domain; ++value) {
    add_shifts(scope.subspan(1), domains, shifts + domain, offset + shifts[value],
               potential + value * slice, slice, out + value * slice);
  }
}

}  // namespace

ShiftedPotentials::ShiftedPotentials(const Problem& problem)
    : TableStore(problem,
                 [&](int table) { return shift_count(problem.tables[table], problem.domains); }),
      problem_(problem) {
  for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) std::ranges::fill(stored(table), 0);
  });
}

double ShiftedPotentials::bytes_for(const Problem& problem) {
  double bytes = 0;
  for (const Table& table : problem.tables) {
    bytes += kBytesPerTable + sizeof(double) * shift_count(table, problem.domains);
  }
  return bytes;
}

double* ShiftedPotentials::shifts(int table, int variable) {
  double* start = stored(table).data();
  for (auto held = scope(table).begin(); *held != variable; ++held) start += domains()[*held];
  return start;
}

std::span<const double> ShiftedPotentials::read(int table, std::vector<double>& scratch) const {
  const Potential& potential = problem_.tables[table].scores;
  if (scratch.size() < potential.size()) scratch.resize(potential.size());
  add_shifts(scope(table), domains(), stored(table).data(), 0, potential.data(), potential.size(),
             scratch.data());
  return std::span(scratch).first(potential.size());
}

double ShiftedPotentials::score(const Assignment& assignment) const {
  double total = 0;
  for (int table = 0; table < count(); ++table) {
    double entry = problem_.tables[table].scores[entry_offset(scope(table), domains(), assignment)];
    const double* own = stored(table).data();
    for (const int variable : scope(table)) {
      entry += own[assignment[variable]];
      own += domains()[variable];
    }
    total += entry;
  }
  return constant() + total;
}

}  // namespace costshift
