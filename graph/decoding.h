#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "graph/problem.h"
#include "tables/kernels.h"

namespace costshift {

/// One step of greedy decoding: gives `variable` the first value at which the tables, which all
/// hold it, sum highest under the rest of `assignment`. `sums` is scratch.
inline void assign_best_value(int variable, std::span<const Operand> tables,
                              std::span<const int> domains, Assignment& assignment,
                              std::vector<double>& sums) {
  sums.assign(domains[variable], 0);
  assignment[variable] = 0;
  for (const Operand& table : tables) {
    std::size_t stride = 1;
    for (auto later = table.scope.rbegin(); *later != variable; ++later) stride *= domains[*later];
    const double* entries = table.scores + entry_offset(table.scope, domains, assignment);
    for (std::size_t value = 0; value < sums.size(); ++value) {
      sums[value] += entries[value * stride];
    }
  }
  assignment[variable] = static_cast<int>(std::ranges::max_element(sums) - sums.begin());
}

}  // namespace costshift
