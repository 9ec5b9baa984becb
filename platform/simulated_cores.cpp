#include "platform/simulated_cores.h"

#include <algorithm>
#include <iterator>

namespace costshift {

double SimulatedCores::take(double ready) {
  constexpr double kRounding = 1e-3;
  double start = ready;
  for (auto tick = static_cast<std::size_t>(ready / kTick); tick < loads_.size();) {
    const auto running = std::distance(starts_.begin(), starts_.upper_bound(start));
    if (loads_[tick] + static_cast<double>(running) < cores_ - kRounding) break;
    start = static_cast<double>(++tick) * kTick;
  }
  starts_.insert(start);
  return start;
}

void SimulatedCores::give_back(double start, double end) {
  starts_.erase(starts_.find(start));
  const auto last = static_cast<std::size_t>(end / kTick);
  if (loads_.size() <= last) loads_.resize(last + 1);
  for (auto tick = static_cast<std::size_t>(start / kTick); tick <= last; ++tick) {
    const auto from = static_cast<double>(tick);
    loads_[tick] +=
        static_cast<float>(std::min(end / kTick, from + 1) - std::max(start / kTick, from));
  }
}

}  // namespace costshift
