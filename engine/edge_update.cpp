#include "engine/edge_update.h"

#include "costshift/model.h"
#include "platform/parallel.h"
#include "tables/kernels.h"

namespace costshift {

void to_averaging_shifts(double* marginals, std::size_t count, std::size_t size, double relaxation,
                         double quantum) {
  constexpr std::size_t kShortest = 8;
  constexpr std::size_t kGrain = 1 << 13;
  if (count == 2 && size >= kShortest) {
    return to_shifts(marginals, marginals + size, size, {relaxation / 2, relaxation / 2, quantum});
  }
  const double share = 1.0 / count;
  const auto average = [=](std::size_t begin, std::size_t end) {
    for (double* entry = marginals + begin; entry != marginals + end; ++entry) {
      double total = 0;
      for (std::size_t member = 0; member < count; ++member) total += entry[member * size];
      if (total == kImpossible) {
        for (std::size_t member = 0; member < count; ++member) entry[member * size] = kImpossible;
        continue;
      }
      double balance = 0;
      for (std::size_t member = 1; member < count; ++member) {
        double& marginal = entry[member * size];
        marginal = round_to_quantum(relaxation * (total * share - marginal), quantum);
        balance -= marginal;
      }
      *entry = balance;
    }
  };
  if (size <= kGrain) return average(0, size);
  parallel_ranges(size, kGrain, average);
}

}  // namespace costshift
