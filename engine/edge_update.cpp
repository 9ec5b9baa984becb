#include "engine/edge_update.h"

#include <cstring>

#include "costshift/model.h"
#include "platform/parallel.h"
#include "tables/kernels.h"
#include "tables/smooth_max.h"

namespace costshift {

namespace {

/// `to_averaging_shifts` for one entry, or for two as `Doubles`.
template <class Lanes>
void average(double* entries, std::size_t count, std::size_t size, double relaxation,
             double quantum) {
  const auto load = [=](std::size_t member) {
    Lanes lanes;
    std::memcpy(&lanes, entries + member * size, sizeof lanes);
    return lanes;
  };
  Lanes total = load(0);
  for (std::size_t member = 1; member < count; ++member) total += load(member);
  const auto store = [=](std::size_t member, Lanes shift) {
    shift = total == kImpossible ? total : shift;
    std::memcpy(entries + member * size, &shift, sizeof shift);
  };
  const Lanes mean = total * (1.0 / count);
  Lanes balance{};
  for (std::size_t member = 1; member < count; ++member) {
    const Lanes shift = round_to_quantum(relaxation * (mean - load(member)), quantum);
    balance -= shift;
    store(member, shift);
  }
  store(0, balance);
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
    for (; at + 2 <= end; at += 2)
      average<kernels::Doubles>(marginals + at, count, size, relaxation, quantum);
    if (at < end) average<double>(marginals + at, count, size, relaxation, quantum);
  };
  if (size <= kGrain) return average_range(0, size);
  parallel_ranges(size, kGrain, average_range);
}

}  // namespace costshift
