#include "graph/table_loop.h"

#include "platform/parallel.h"

namespace costshift {

void for_table_ranges(const Problem& problem,
                      const std::function<void(std::size_t, std::size_t)>& body) {
  constexpr std::size_t kTaskEntries = 1 << 15;
  constexpr std::size_t kCallEntries = 32;  // what a table costs beyond its entries
  // On millions of small tables, counting all entries would take as long as the loop itself.
  constexpr std::size_t kSamples = 256;
  const std::size_t count = problem.tables.size();
  std::size_t sampled = 0;
  std::size_t entries = 1;
  for (std::size_t table = 0; table < count; table += 1 + count / kSamples, ++sampled) {
    entries += problem.tables[table].scores.size() + kCallEntries;
  }
  parallel_ranges(count, 1 + kTaskEntries * sampled / entries, body);
}

std::vector<double> measure_tables(const Problem& problem,
                                   double (*measure)(std::span<const double>)) {
  std::vector<double> measures(problem.tables.size());
  for_table_ranges(problem, [&](std::size_t begin, std::size_t end) {
    for (std::size_t table = begin; table < end; ++table) {
      measures[table] = measure(problem.tables[table].scores);
    }
  });
  return measures;
}

}  // namespace costshift
