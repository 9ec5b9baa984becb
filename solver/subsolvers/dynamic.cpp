// Branch and bound with a dynamic order, on its own copy of the problem. It keeps its progress from
// round to round, and starts again only on a much smaller problem.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "solver/checkpointer.h"
#include "solver/stages/dynamic_search.h"
#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

double count_values(const Problem& problem) {
  return std::accumulate(problem.domains.begin(), problem.domains.end(), 0.0);
}

class DynamicSubsolver final : public MpeSubsolver {
 public:
  DynamicSubsolver(SharedState& shared, Shares shares, double memory)
      : MpeSubsolver(shared, {"dynamic_search", shares, Role::kSearch, memory}) {}

  bool prepare(const Grant& grant) override {
    // Most models are solved in the first round, without it.
    if (grant.work == 0 || (grant.is_first_round && !is_alone())) return false;
    const ShrinkingProblem& current = shared_.current;
    // A smaller gap hardens entries, from which exclusions follow.
    const double gap = first_bound_ - run_.incumbent().cutoff();
    if ((search_ || saved_) &&
        count_values(current.problem()) >= tuning_.dynamic_restart * values_ &&
        !(gap < tuning_.dynamic_restart * first_gap_ / 2)) {
      if (search_ && search_->is_short_of_memory()) grow_to(grant.bytes);
      return true;
    }
    search_.reset();
    start_.reset();
    saved_ = nullptr;
    const double given_back = traits().memory * std::exchange(memory_, {}).bytes();
    // Setting it up must not be most of what it does.
    return (is_alone() || grant.work >= tuning_.sweep_work(current.problem())) &&
           plan_start(current, grant.bytes + given_back);
  }

  StepEnd step(const Grant& grant) override {
    if (start_) {
      const RunLog::PhaseScope phase(run_.log(), Phase::kSearch);
      search_ = std::make_unique<DynamicSearch>(run_, start_->problem(), start_->incumbent(),
                                                bytes_, saved_.get());
      saved_ = nullptr;
      start_.reset();
    }
    const StepEnd end = advance(grant.work, grant);
    return end == StepEnd::kGoOn && run_.threads() >= tuning_.dynamic_overtime_threads
               ? finish_if_near(grant)
               : end;
  }

  bool can_go_on() const override { return search_ != nullptr; }
  StepEnd go_on(const Grant& grant) override { return advance(INFINITY, grant); }

  Report end_round() override { return {search_->bound(), search_->forecast()}; }

  /// The checkpoint follows the search itself, since a step may last for hours.
  void load(const std::string&) override {
    saved_ = run_.checkpointer()->saved().dynamic;
    if (saved_ && !plan_start(shared_.current.resumed({*saved_->start}),
                              traits().memory * run_.memory().room()))
      saved_ = nullptr;
  }

 private:
  bool is_alone() const { return !shared_.uses_heuristics(); }

  StepEnd advance(double work, const Grant& grant) {
    search_->advance(work, grant.threads, grant.monitor);
    return search_->is_finished() ? StepEnd::kFinished : StepEnd::kGoOn;
  }

  /// Threads search a slightly different tree in each run, so a proof that fits its share in one
  /// misses it in another, and would then wait for a whole round that is several times as large.
  StepEnd finish_if_near(const Grant& grant) {
    constexpr double kLooks = 8;
    const double most = tuning_.dynamic_overtime * grant.budget;
    for (int look = 0; look < kLooks; ++look) {
      if (!(search_->work_to_drain() < most * (1 - look / kLooks))) break;
      if (advance(most / kLooks, grant) == StepEnd::kFinished) return StepEnd::kFinished;
    }
    return StepEnd::kGoOn;
  }

  void grow_to(double bytes) {
    if (bytes <= bytes_) return;
    memory_ = {};
    memory_ = run_.memory().borrow(bytes, "the dynamic search");
    search_->add_memory(bytes - bytes_);
    bytes_ = bytes;
  }

  /// Returns false if there is no room for it.
  bool plan_start(const ShrinkingProblem& start, double room) {
    const Problem& problem = start.problem();
    const double least = DynamicSearch::bytes(problem);
    if (!is_alone() && least > room) return false;
    bytes_ = least + std::max(0.0, room - least) * (is_alone() ? 1 : tuning_.dynamic_spare_memory);
    memory_ = run_.memory().borrow(bytes_, "the dynamic search");
    start_ = start;
    values_ = count_values(problem);
    first_bound_ = problem.sum_of_maxima();
    first_gap_ = first_bound_ - run_.incumbent().cutoff();
    return true;
  }

  /// The problem to start on, while there is no search for it.
  std::optional<ShrinkingProblem> start_;
  std::shared_ptr<const DynamicProgress> saved_;
  /// Of that problem.
  double values_ = 0, first_bound_ = 0, first_gap_ = 0;
  double bytes_ = 0;
  MemoryLedger::Loan memory_;
  std::unique_ptr<DynamicSearch> search_;
};

}  // namespace

std::unique_ptr<Subsolver> make_dynamic_search(SharedState& shared) {
  const Options& options = shared.run.options();
  if (options.search == Search::kAndOr || options.solutions > 1) return nullptr;
  const Tuning& tuning = shared.tuning;
  const Subsolver::Shares shares{tuning.dynamic_first_share, tuning.dynamic_least_share,
                                 tuning.dynamic_share, tuning.dynamic_most_share};
  if (shared.uses_heuristics())
    return std::make_unique<DynamicSubsolver>(shared, shares, tuning.dynamic_memory);
  return std::make_unique<DynamicSubsolver>(shared, Subsolver::Shares::fixed(shares.most),
                                            tuning.dynamic_alone_memory);
}

}  // namespace costshift
