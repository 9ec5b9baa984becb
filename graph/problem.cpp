#include "graph/problem.h"

namespace costshift {

double Problem::score(const Assignment& assignment) const {
  double total = 0;
  for (const Table& table : tables) {
    total += table.scores[entry_offset(table.scope, domains, assignment)];
  }
  return constant + total;
}

std::size_t Problem::bytes() const {
  constexpr std::size_t kAllocationOverhead = 24;
  std::size_t total = domains.capacity() * sizeof(int) + tables.capacity() * sizeof(Table);
  for (const Table& table : tables) {
    total += table.scope.capacity() * sizeof(int) + table.scores.capacity() * sizeof(double) +
             2 * kAllocationOverhead;
  }
  return total;
}

}  // namespace costshift
