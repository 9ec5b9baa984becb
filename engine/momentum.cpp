#include "engine/momentum.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace costshift {

Momentum::Momentum(TableStore& tables)
    : tables_(tables), stepped_(tables.entries()), extrapolated_(tables.entries()) {
  tables.for_groups([&](int, int first, int end) {
    for (int table = first; table < end; ++table) {
      std::ranges::copy(tables.stored(table), stepped_.data() + tables.start(table));
      std::ranges::copy(tables.stored(table), extrapolated_.data() + tables.start(table));
    }
  });
}

void Momentum::extrapolate() {
  const auto for_each_possible_entry = [&](int first, int end, auto visit) {
    for (int table = first; table < end; ++table) {
      std::size_t at = tables_.start(table);
      for (double& score : tables_.stored(table)) {
        if (score != kImpossible) visit(score, stepped_.data()[at], extrapolated_.data()[at]);
        ++at;
      }
    }
  };
  std::vector<double> agreements(tables_.group_count());
  tables_.for_groups([&](int group, int first, int end) {
    double agreement = 0;
    for_each_possible_entry(first, end, [&](double score, double stepped, double extrapolated) {
      agreement += (score - extrapolated) * (score - stepped);
    });
    agreements[group] = agreement;
  });
  const bool goes_on = std::accumulate(agreements.begin(), agreements.end(), 0.0) > 0;
  tables_.for_groups([&](int, int first, int end) {
    for_each_possible_entry(first, end, [&](double& score, double& stepped, double& extrapolated) {
      const double move = score - stepped;
      stepped = score;
      extrapolated = score += goes_on ? move : 0;
    });
  });
}

}  // namespace costshift
