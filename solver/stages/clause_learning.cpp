#include "solver/stages/clause_learning.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tables/kernels.h"

namespace costshift {

ClauseLearning::ClauseLearning(const Problem& problem, IncumbentView incumbent,
                               MemoryLedger& memory)
    : problem_(problem), incumbent_(std::move(incumbent)), ledger_(memory) {}

std::optional<double> ClauseLearning::depth_to_forbid(const Assignment& best) const {
  constexpr double kGoodPart = 0.1;
  if (!incumbent_.has_solution() && !has_answered_zeros_) return INFINITY;
  if (best.empty()) return std::nullopt;
  double total = 0;
  double deepest = 0;
  for (const Table& table : problem_.tables) {
    const double loss =
        max_entry(table.scores) - table.scores[entry_offset(table.scope, problem_.domains, best)];
    total += loss;
    deepest = std::max(deepest, loss);
  }
  return deepest >= kGoodPart * total && total < INFINITY ? std::optional(deepest / 2)
                                                          : std::nullopt;
}

/// Returns whether the clauses fit.
bool ClauseLearning::encode(double depth, const Stop& stop) {
  constexpr double kShareOfMemory = 0.4;
  constexpr double kBytesPerVariable = 300;
  constexpr double kShareToLearn = 0.1;
  release();
  const auto floor_of = [&](const Table& table) { return max_entry(table.scores) - depth; };
  room_to_learn_ = kShareToLearn * ledger_.room();
  double bytes = room_to_learn_ + kBytesPerVariable * problem_.variable_count();
  for (const Table& table : problem_.tables) {
    bytes += Zeros::bytes({table.scope, table.scores}, problem_.domains, floor_of(table));
  }
  if (bytes > kShareOfMemory * ledger_.room()) return false;
  memory_ = ledger_.borrow(bytes, "clause learning");
  zeros_.emplace(problem_.domains);
  for (const Table& table : problem_.tables) {
    stop.throw_if_requested();
    zeros_->add({table.scope, table.scores}, floor_of(table));
  }
  depth_ = depth;
  return true;
}

void ClauseLearning::search(double work, const Assignment& best, const Monitor& monitor) {
  constexpr double kShareNearBest = 0.1;
  const std::optional<double> depth = depth_to_forbid(best);
  if (!depth || *depth <= futile_depth_ || work == 0) return release();
  const RunLog::PhaseScope phase(monitor.log, Phase::kLocalSearch);
  const bool is_encoded = zeros_ && *depth <= 2 * depth_ && depth_ <= 2 * *depth;
  if (!is_encoded && !encode(*depth, monitor.stop)) return;
  if (!best.empty()) zeros_->prefer(best);
  Zeros::Answer answer = zeros_->solve({}, kShareNearBest * work, monitor.stop);
  if (answer == Zeros::Answer::kUnknown) answer = zeros_->solve({}, work, monitor.stop);
  monitor.stop.throw_if_requested();
  if (answer == Zeros::Answer::kUnknown) {
    if (zeros_->learnt_bytes() > room_to_learn_ / 2) release();  // the next call may double them
    return;
  }

  if (answer == Zeros::Answer::kPossible) {
    const Assignment found = zeros_->assignment();
    incumbent_.offer(found, problem_.score(found));
  } else if (depth_ == INFINITY) {
    incumbent_.offer_bound(kImpossible);
  }
  // Whichever the answer, asking much the same again would tell nothing new.
  if (depth_ < INFINITY) futile_depth_ = 1.5 * depth_;
  has_answered_zeros_ = has_answered_zeros_ || depth_ == INFINITY;
  release();
}

void ClauseLearning::release() {
  zeros_.reset();
  memory_ = {};
}

}  // namespace costshift
