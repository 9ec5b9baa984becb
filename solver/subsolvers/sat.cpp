// CaDiCaL on the base problem. While no possible assignment is known, it finds one or proves that
// there is none. After that it serves models that write their hard constraints as large losses: if
// one entry is a good part of all that the best assignment loses, it seeks an assignment with no
// entry half as bad.
#include <algorithm>
#include <cmath>
#include <utility>

#include "search/sat/zeros.h"
#include "solver/subsolvers/portfolio.h"
#include "tables/kernels.h"

namespace costshift {
namespace {

class ClauseLearning final : public MpeSubsolver {
 public:
  explicit ClauseLearning(SharedState& shared)
      : MpeSubsolver(shared, {"sat", Shares::fixed(shared.tuning.sat_share), Role::kFixedShare,
                              shared.tuning.sat_memory}),
        problem_(shared.base.problem),
        incumbent_(shared.local_search.view()) {}

  /// On most models the first round's other steps find a good assignment, and sooner.
  bool prepare(const Grant& grant) override {
    work_ = 0;
    if (shared_.heuristic.state().is_searching ||
        (grant.is_first_round && incumbent_.has_solution()))
      return false;
    const double work =
        incumbent_.has_solution() ? grant.work : tuning_.sat_first_share * grant.budget;
    preferred_ = shared_.local_search.best();
    const std::optional<double> depth = depth_to_forbid(preferred_);
    if (!depth || *depth <= futile_depth_ || work == 0) {
      release();
    } else if ((zeros_ && *depth <= 2 * depth_ && depth_ <= 2 * *depth) || start(*depth, grant)) {
      work_ = work;
    }
    return can_go_on();
  }

  StepEnd step(const Grant& grant) override {
    search(grant.monitor);
    return StepEnd::kGoOn;
  }
  bool can_go_on() const override { return work_ > 0; }
  StepEnd go_on(const Grant& grant) override { return step(grant); }

 private:
  std::optional<double> depth_to_forbid(const Assignment& best) const;
  bool start(double depth, const Grant& grant);
  void search(const Monitor& monitor);
  void release();

  const Problem& problem_;
  const IncumbentView incumbent_;
  MemoryLedger::Loan memory_;
  std::optional<Zeros> zeros_;
  std::size_t encoded_tables_ = 0;
  Assignment preferred_;
  /// Of the step that is prepared and not yet done.
  double work_ = 0;
  double room_to_learn_ = 0;
  /// The clauses forbid the entries that are this far below the best of their tables.
  double depth_ = 0;
  /// Forbidding those from this depth on has led nowhere.
  double futile_depth_ = 0;
  /// A limit on the total cost may still forbid what it found.
  bool has_answered_zeros_ = false;
};

/// `best` may be impossible, or empty.
std::optional<double> ClauseLearning::depth_to_forbid(const Assignment& best) const {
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
  return deepest >= tuning_.sat_large_loss * total && total < INFINITY ? std::optional(deepest / 2)
                                                                       : std::nullopt;
}

/// Returns whether the clauses fit.
bool ClauseLearning::start(double depth, const Grant& grant) {
  constexpr double kBytesPerVariable = 300;
  const double granted = grant.bytes + traits().memory * memory_.bytes();
  release();
  room_to_learn_ = granted * tuning_.sat_learnt_memory / traits().memory;
  double bytes = room_to_learn_ + kBytesPerVariable * problem_.variable_count();
  for (const Table& table : problem_.tables) {
    bytes += Zeros::bytes({table.scope, table.scores}, problem_.domains,
                          max_entry(table.scores) - depth);
  }
  if (!(bytes <= granted)) return false;
  memory_ = run_.memory().borrow(bytes, "clause learning");
  zeros_.emplace(problem_.domains, depth == INFINITY, tuning_);
  depth_ = depth;
  encoded_tables_ = 0;
  return true;
}

/// After a stop it goes on with the tables that are left, or with the clauses that it has learnt.
void ClauseLearning::search(const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kLocalSearch);
  for (; encoded_tables_ < problem_.tables.size(); ++encoded_tables_) {
    monitor.stop.throw_if_requested();
    const Table& table = problem_.tables[encoded_tables_];
    zeros_->add({table.scope, table.scores}, max_entry(table.scores) - depth_);
  }
  if (!preferred_.empty()) zeros_->prefer(std::exchange(preferred_, {}));
  Zeros::Answer answer = zeros_->solve({}, tuning_.sat_near_best * work_, monitor.stop);
  if (answer == Zeros::Answer::kUnknown) answer = zeros_->solve({}, work_, monitor.stop);
  if (!monitor.stop.requested()) work_ = 0;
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
  work_ = 0;
  zeros_.reset();
  memory_ = {};
}

}  // namespace

std::unique_ptr<Subsolver> make_sat(SharedState& shared) {
  return std::make_unique<ClauseLearning>(shared);
}

}  // namespace costshift
