#include "presolve/harden.h"

#include <algorithm>

#include "tables/kernels.h"

namespace costshift {

bool harden(Problem& problem, double cutoff, const Stop& stop) {
  std::vector<double> peaks;
  double maxima = 0;
  for (const Table& table : problem.tables) maxima += peaks.emplace_back(max_entry(table.scores));
  if (maxima == kImpossible) return false;
  bool has_changed = false;
  for (std::size_t table = 0; table < peaks.size(); ++table) {
    stop.throw_if_requested();
    const double others = maxima - peaks[table];
    const auto is_hopeless = [&](double score) {
      return score != kImpossible && problem.constant + (others + score) < cutoff;
    };
    Potential& scores = problem.tables[table].scores;
    if (std::ranges::none_of(scores, is_hopeless)) continue;
    std::ranges::replace_if(scores.edit(), is_hopeless, kImpossible);
    has_changed = true;
  }
  return has_changed;
}

}  // namespace costshift
