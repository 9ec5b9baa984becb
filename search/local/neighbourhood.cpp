#include "search/local/neighbourhood.h"

#include <algorithm>
#include <cmath>

#include "presolve/restrict.h"
#include "search/dynamic/hbfs.h"

namespace costshift {
namespace {

constexpr double kMostFreeEntries = 1 << 18;
constexpr double kSearchBytes = 1 << 20;

/// Each variable that joins is the most closely tied to those before it, of a few that are drawn.
std::vector<char> draw_neighbourhood(const Landscape& landscape, int size, Random& random) {
  std::vector<char> is_free(landscape.size(), 0);
  std::vector<int> ties;  // a variable for each table that it shares with a free one
  double entries = 0;
  for (int variable = random.below(landscape.size()); size > 0; --size) {
    for (const Landscape::Use& use : landscape.uses(variable)) {
      double own = landscape.domain(variable);
      for (const int other : use.table->scope) {
        if (is_free[other] != 0) own *= landscape.domain(other);
        if (other != variable) ties.push_back(other);
      }
      entries += own + 16;
    }
    if (entries > kMostFreeEntries) break;
    is_free[variable] = 1;
    std::erase_if(ties, [&](int other) { return is_free[other] != 0; });
    if (ties.empty()) break;
    variable = ties[random.below(ties.size())];
  }
  return is_free;
}

}  // namespace

double neighbourhood_bytes(const Problem& problem) {
  return std::min(6.0 * problem.bytes(), 48 * kMostFreeEntries) +
         problem.tables.size() * sizeof(Table) + kSearchBytes;
}

std::int64_t improve_neighbourhood(const Landscape& landscape, int size, Assignment& values,
                                   Random& random, const Stop& stop) {
  const std::vector<char> is_free = draw_neighbourhood(landscape, size, random);
  try {
    Reduced part = fix_others(landscape.problem(), is_free, values, stop);
    part.problem.constant = 0;  // the rest may be impossible, and this part still worth improving
    Assignment own;
    for (const int variable : part.postsolve.source_variables()) own.push_back(values[variable]);
    const double cutoff = part.problem.score(own) + 8 * part.problem.quantum;
    Hbfs search(part.problem,
                {.cutoff = [&] { return cutoff; },
                 .on_solution = [&](const Assignment& found,
                                    double) { values = part.postsolve.restore(found); },
                 .memory = kSearchBytes},
                stop);
    search.run(landscape.tuning().local_neighbourhood_work * part.problem.entries(), INFINITY, 1,
               stop);
    return static_cast<std::int64_t>(search.work()) + 20 * landscape.pass_work();
  } catch (const Interrupted&) {
    return 0;
  }
}

}  // namespace costshift
