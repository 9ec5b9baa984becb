#include "cli/standings.h"

namespace costshift::cli {

void take_in(Result& result, const Progress& progress) {
  result.upper_bound = progress.upper_bound;
  result.nodes = progress.nodes;
  result.z = progress.z;
  result.value_is_exact = progress.value_is_exact;
  if (progress.best == nullptr) return;
  if (result.solutions.empty() || progress.best->score != result.solutions.front().score) {
    result.solutions.assign(1, *progress.best);
    result.status = Status::kFeasible;  // only the solver declares a proof
  }
}

void take_in(SumResult& result, const Progress& progress) {
  if (progress.sums != nullptr && progress.event != Progress::Event::kHeartbeat) {
    const int threads = result.threads;
    result = *progress.sums;
    result.threads = threads;
  }
  result.z = progress.z;
}

}  // namespace costshift::cli
