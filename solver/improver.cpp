#include "solver/improver.h"

#include <algorithm>

namespace costshift {

Improver::Improver(Run& run, const Reduced& reduced, int lanes) : run_(run), reduced_(reduced) {
  constexpr double kShareOfMemory = 0.15;
  const double bytes = LocalSearch::bytes_per_lane(reduced.problem);
  lanes_ = static_cast<int>(std::min<double>(lanes, kShareOfMemory * run.room() / bytes));
  if (!run.options().local_search || lanes_ < 1) return;
  run.reserve(lanes_ * bytes, "local search");
  search_.emplace(reduced.problem, lanes_, run.options().seed);
}

void Improver::offer(const Assignment& assignment) {
  if (!search_) return run_.offer(reduced_.lifting.lift(assignment));
  if (search_->offer(assignment)) report_best();
}

void Improver::improve(double work) {
  if (!search_ || run_.is_settled()) return;
  const Run::PhaseScope phase(run_, Phase::kLocalSearch);
  search_->improve(work, run_.stop(), [this] { report_best(); });
  run_.record_effort(Phase::kLocalSearch, {work, work / lanes_});
  run_.stop().throw_if_requested();
}

void Improver::report_best() {
  run_.offer(reduced_.lifting.lift(search_->best()));
}

}  // namespace costshift
