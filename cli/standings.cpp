#include "cli/standings.h"

#include <utility>

namespace costshift::cli {

Standings::Standings(std::size_t samples, int threads) : results_(samples) {
  for (Result& result : results_) result.threads = threads;
}

void Standings::update(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  Result& result = results_.at(current_);
  result.upper_bound = progress.upper_bound;
  result.nodes = progress.nodes;
  result.z = progress.z;
  if (progress.best == nullptr) return;
  if (result.solutions.empty() || progress.best->score > result.solutions.front().score) {
    result.solutions.assign(1, *progress.best);
    result.status = Status::kFeasible;  // only the solver declares a proof
  }
}

void Standings::finish_sample(Result result) {
  const std::lock_guard lock(mutex_);
  results_.at(current_++) = std::move(result);
}

std::vector<Result> Standings::results(StopReason reason, double seconds) const {
  const std::lock_guard lock(mutex_);
  std::vector<Result> results = results_;
  for (std::size_t i = current_; i < results.size(); ++i) results[i].stop_reason = reason;
  if (current_ < results.size()) results[current_].seconds = seconds;
  return results;
}

std::vector<Assignment> Standings::assignments() const {
  const std::lock_guard lock(mutex_);
  std::vector<Assignment> best(results_.size());
  for (std::size_t i = 0; i < best.size(); ++i) {
    if (!results_[i].solutions.empty()) best[i] = results_[i].solutions.front().assignment;
  }
  return best;
}

}  // namespace costshift::cli
