#include "bench/driver/replay.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <queue>
#include <utility>

namespace costshift::bench {

Replay replay(const std::vector<Strand>& strands, const SimulatedMachine& machine) {
  std::vector<std::vector<int>> successors(strands.size());
  std::vector<int> awaited(strands.size());
  std::deque<int> ready;
  double work = 0;
  for (int strand = 0; strand < strands.size(); ++strand) {
    for (const int earlier : strands[strand].after) successors[earlier].push_back(strand);
    awaited[strand] = static_cast<int>(strands[strand].after.size());
    if (awaited[strand] == 0) ready.push_back(strand);
    work += strands[strand].seconds;
  }

  using End = std::pair<double, int>;
  std::priority_queue<End, std::vector<End>, std::greater<>> running;
  double now = 0;
  double alone = 0;
  double memory_busy_until = 0;  // it serves the strands' bytes one after another
  const auto start = [&](int strand, double delay) {
    memory_busy_until =
        std::max(memory_busy_until, now) + strands[strand].streamed_bytes / machine.bandwidth;
    const double end = now + delay + strands[strand].seconds;
    running.emplace(strands[strand].streamed_bytes > 0 ? std::max(end, memory_busy_until) : end,
                    strand);
  };
  while (!ready.empty() || !running.empty()) {
    for (; !ready.empty() && running.size() < machine.cores; ready.pop_front()) {
      start(ready.front(), machine.steal_seconds);
    }
    const auto [end, strand] = running.top();
    if (running.size() == 1) alone += end - now;
    running.pop();
    now = end;
    bool is_core_free = true;  // it goes on with a strand that it has made ready
    for (const int next : successors[strand]) {
      if (--awaited[next] > 0) continue;
      if (std::exchange(is_core_free, false)) {
        start(next, 0);
      } else {
        ready.push_back(next);
      }
    }
  }
  return {now, work > 0 ? std::min(1.0, alone / work) : 0, work};
}

}  // namespace costshift::bench
