#include "presolve/harden.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "graph/table_loop.h"
#include "tables/kernels.h"

namespace costshift {

bool harden(Problem& problem, double cutoff, const Stop& stop) {
  const std::vector<double> peaks = measure_tables(problem, max_entry);
  const double maxima = std::accumulate(peaks.begin(), peaks.end(), 0.0);
  if (maxima == kImpossible) return false;
  std::atomic<bool> has_changed = false;
  for_table_ranges(problem, [&](std::size_t begin, std::size_t end) {
    for (std::size_t table = begin; table < end; ++table) {
      stop.throw_if_requested();
      const double others = maxima - peaks[table];
      const auto is_hopeless = [&](double score) {
        return score != kImpossible && problem.constant + (others + score) < cutoff;
      };
      Potential& scores = problem.tables[table].scores;
      if (std::ranges::none_of(scores, is_hopeless)) continue;
      std::ranges::replace_if(scores.edit(), is_hopeless, kImpossible);
      has_changed.store(true, std::memory_order_relaxed);
    }
  });
  return has_changed;
}

}  // namespace costshift
