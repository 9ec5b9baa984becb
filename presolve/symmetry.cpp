#include "presolve/symmetry.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "graph/holders.h"

namespace costshift {

void break_flip_symmetry(const Problem& problem, ValueSet& values) {
  // Over Booleans, flipping every variable reverses the entries.
  const auto is_symmetric = [](const Table& table) {
    return std::equal(table.scores.begin(), table.scores.end(),
                      std::reverse_iterator(table.scores.end()));
  };
  if (std::ranges::none_of(problem.tables, is_symmetric)) return;
  const Holders holders(problem);
  std::vector<char> reached(holders.size(), 0);
  std::vector<char> checked(problem.tables.size(), 0);
  for (int first = 0; first < problem.variable_count(); ++first) {
    if (std::exchange(reached[first], 1) != 0) continue;
    std::vector<int> part{first};
    bool can_flip = true;
    for (std::size_t next = 0; next != part.size();) {
      const int variable = part[next++];
      can_flip = can_flip && problem.domains[variable] == 2 && values.count(variable) == 2;
      for (const int table : holders[variable]) {
        if (std::exchange(checked[table], 1) != 0) continue;
        can_flip = can_flip && is_symmetric(problem.tables[table]);
        for (const int other : problem.tables[table].scope) {
          if (std::exchange(reached[other], 1) == 0) part.push_back(other);
        }
      }
    }
    if (!can_flip) continue;
    values.remove(
        std::ranges::max(part, {}, [&](int variable) { return holders[variable].size(); }), 1);
  }
}

}  // namespace costshift
