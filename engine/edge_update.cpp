#include "engine/edge_update.h"

#include <algorithm>
#include <array>

#include "costshift/model.h"
#include "platform/parallel.h"
#include "tables/kernels.h"

namespace costshift {

namespace {

/// `to_averaging_shifts` for `kWidth` neighbouring entries, which the compiler keeps in vectors.
template <std::size_t kWidth>
void average(double* entries, std::size_t count, std::size_t size, double relaxation,
             double quantum) {
  std::array<double, kWidth> totals{};
  for (std::size_t member = 0; member < count; ++member) {
    for (std::size_t i = 0; i < kWidth; ++i) totals[i] += entries[member * size + i];
  }
  const double share = 1.0 / count;
  std::array<double, kWidth> balances{};
  for (std::size_t member = 1; member < count; ++member) {
    for (std::size_t i = 0; i < kWidth; ++i) {
      double& marginal = entries[member * size + i];
      marginal = round_to_quantum(relaxation * (totals[i] * share - marginal), quantum);
      balances[i] -= marginal;
    }
  }
  std::ranges::copy(balances, entries);
  for (std::size_t i = 0; i < kWidth; ++i) {
    if (totals[i] != kImpossible) continue;
    for (std::size_t member = 0; member < count; ++member) entries[member * size + i] = kImpossible;
  }
}

}  // namespace

void to_averaging_shifts(double* marginals, std::size_t count, std::size_t size, double relaxation,
                         double quantum) {
  constexpr std::size_t kShortest = 8;
  constexpr std::size_t kGrain = 1 << 13;
  if (count == 2 && size >= kShortest) {
    return to_shifts(marginals, marginals + size, size, {relaxation / 2, relaxation / 2, quantum});
  }
  const auto average_range = [=](std::size_t at, std::size_t end) {
    for (; at + 4 <= end; at += 4) average<4>(marginals + at, count, size, relaxation, quantum);
    for (; at + 2 <= end; at += 2) average<2>(marginals + at, count, size, relaxation, quantum);
    if (at < end) average<1>(marginals + at, count, size, relaxation, quantum);
  };
  if (size <= kGrain) return average_range(0, size);
  parallel_ranges(size, kGrain, average_range);
}

}  // namespace costshift
