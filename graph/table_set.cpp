#include "graph/table_set.h"

#include <algorithm>

namespace costshift {

TableSet::TableSet(const Problem& problem)
    : TableStore(problem, [&](int table) { return problem.tables[table].scores.size(); }) {
  for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) {
      std::ranges::copy(problem.tables[table].scores, scores(table).begin());
    }
  });
}

TableSet::TableSet(Problem&& problem)
    : TableStore(
          problem, [&](int table) { return problem.tables[table].scores.size(); },
          Scopes::kSetLater) {
  std::vector<Table> tables = std::exchange(problem, {}).tables;
  for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) {
      Table taken = std::move(tables[table]);
      std::ranges::copy(taken.scores, scores(table).begin());
      set_scope(table, std::move(taken.scope));
    }
  });
}

void TableSet::copy_to(Problem& problem) const {
  for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) {
      Potential& own = problem.tables[table].scores;
      if (own.is_shared()) {
        own = scores(table);
      } else {
        std::ranges::copy(scores(table), own.edit().begin());
      }
    }
  });
}

double TableSet::score(const Assignment& assignment) const {
  double total = 0;
  for (int table = 0; table < count(); ++table) {
    total += scores(table)[entry_offset(scope(table), domains(), assignment)];
  }
  return constant() + total;
}

}  // namespace costshift
