#include "solver/improver.h"

#include <algorithm>

namespace costshift {

Improver::Improver(Run& run, const Reduced& reduced, int climbers) : run_(run), reduced_(reduced) {
  constexpr double kShareOfMemory = 0.15;
  const double bytes = LocalSearch::bytes_per_climber(reduced.problem);
  climbers_ = static_cast<int>(std::min<double>(climbers, kShareOfMemory * run.room() / bytes));
  if (!run.options().local_search || climbers_ < 1) return;
  run.reserve(climbers_ * bytes, "local search");
  search_.emplace(reduced.problem, climbers_, run.options().seed);
}

void Improver::offer(const Assignment& assignment) {
  if (!search_) return run_.offer(reduced_.postsolve.restore(assignment));
  if (search_->offer(assignment)) report_best();
}

void Improver::improve(double work) {
  if (!search_ || run_.is_settled()) return;
  const Run::PhaseScope phase(run_, Phase::kLocalSearch);
  search_->improve(work, run_.stop(), [this] { report_best(); });
  run_.record_effort(Phase::kLocalSearch, {work, work / climbers_});
  run_.stop().throw_if_requested();
}

void Improver::report_best() {
  run_.offer(reduced_.postsolve.restore(search_->best()));
}

}  // namespace costshift
