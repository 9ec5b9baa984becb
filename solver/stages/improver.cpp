#include "solver/stages/improver.h"

#include <algorithm>

namespace costshift {

Improver::Improver(const Reduced& base, int climbers, std::uint64_t seed, double share_of_memory,
                   Incumbent& incumbent, MemoryLedger& memory)
    : base_(base), incumbent_(incumbent) {
  const double bytes = LocalSearch::bytes_per_climber(base.problem);
  climbers_ = static_cast<int>(std::min<double>(climbers, share_of_memory * memory.room() / bytes));
  if (climbers_ < 1) return;
  memory_ = memory.borrow(climbers_ * bytes, "local search");
  search_.emplace(base.problem, climbers_, seed);
}

IncumbentView Improver::view() {
  return {incumbent_, base_, [this](const Assignment& found) { offer(found); }};
}

void Improver::offer(const Assignment& assignment) {
  if (!search_) return incumbent_.offer(base_.postsolve.restore(assignment));
  if (search_->offer(assignment)) report_best();
}

void Improver::improve(double work, const Monitor& monitor) {
  if (!search_ || incumbent_.is_settled()) return;
  const RunLog::PhaseScope phase(monitor.log, Phase::kLocalSearch);
  search_->improve(work, monitor.stop, [this] { report_best(); });
  monitor.log.record_effort(Phase::kLocalSearch, {work, work / climbers_});
  monitor.stop.throw_if_requested();
}

void Improver::report_best() {
  incumbent_.offer(base_.postsolve.restore(search_->best()));
}

}  // namespace costshift
