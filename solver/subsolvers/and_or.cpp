// AND/OR branch and bound under the round's heuristic. What it has searched is lost with that
// heuristic, so it goes beyond its share if it expects to end before the next search could. Where
// threads are spare, it also goes on while the next heuristic is built.
#include <algorithm>
#include <utility>

#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

StepEnd search_on_spare_threads(AndOrSearch& search, const Grant& grant) {
  const auto threads = [&] { return grant.monitor.stop.requested() ? 0 : grant.threads(); };
  while (!search.is_finished() && threads() > 0) search.advance(INFINITY, threads);
  return search.is_finished() ? StepEnd::kFinished : StepEnd::kGoOn;
}

class AndOrSubsolver final : public MpeSubsolver {
 public:
  explicit AndOrSubsolver(SharedState& shared)
      : MpeSubsolver(shared,
                     {"and_or_search", Shares::fixed(shared.tuning.and_or_share), Role::kSearch}) {}

  StepEnd step(const Grant& grant) override {
    grant.claim_threads();
    AndOrSearch& search = *shared_.heuristic.search();
    const bool is_new = shared_.heuristic.state().is_searching;
    if (is_new) {
      search_in_passes(search, grant);
    } else {
      // It also gets the work that would have gone into a new heuristic. The journal keeps what a
      // pass has done when it is cut short.
      const double last_work = search.work_done() + grant.work / tuning_.and_or_share;
      while (!search.is_finished() && search.work_done() < last_work) {
        search.advance(last_work - search.work_done());
      }
    }
    shared_.heuristic.state().is_searching = false;
    if (search.is_finished()) return StepEnd::kFinished;
    return is_new ? StepEnd::kGoOn : StepEnd::kKeepBudget;
  }

  bool can_go_on() const override {
    return shared_.heuristic.search() != nullptr && run_.helper_ranks() == nullptr;
  }
  StepEnd go_on(const Grant& grant) override {
    return search_on_spare_threads(*shared_.heuristic.search(), grant);
  }

  Report end_round() override {
    const AndOrSearch& search = *shared_.heuristic.search();
    return {search.bound(), search.forecast().end};
  }

 private:
  void search_in_passes(AndOrSearch& search, const Grant& grant) const {
    const double own = grant.work * (shared_.heuristic.is_strongest ? tuning_.scheduler_raise : 1);
    const double next_round = tuning_.and_or_set_up_share * tuning_.scheduler_growth * grant.budget;
    while (!search.is_finished()) {
      const AndOrSearch::Forecast forecast = search.forecast();
      const bool ends_soon =
          forecast.end <= tuning_.and_or_forecast_excess * std::min(next_round, grant.search_end);
      const double left = (ends_soon ? own + next_round : own) - search.work_done();
      if (left <= 0) return;
      if (ends_soon && forecast.next_pass >= forecast.end) {
        search.advance(std::max(left, tuning_.and_or_last_pass * forecast.end));
      } else if (forecast.next_pass <= left || forecast.next_pass == INFINITY) {
        search.advance(ends_soon ? left : 2 * left);
      } else {
        return;
      }
    }
  }
};

/// The search under the last round's heuristic. It has no share, and so takes no step.
class EarlierSearch final : public MpeSubsolver {
 public:
  explicit EarlierSearch(SharedState& shared)
      : MpeSubsolver(shared, {"and_or_search", Shares::fixed(0)}) {}

  bool prepare(const Grant&) override { return false; }
  StepEnd step(const Grant&) override { return StepEnd::kGoOn; }
  bool can_go_on() const override { return shared_.heuristic.earlier_search() != nullptr; }
  StepEnd go_on(const Grant& grant) override {
    return search_on_spare_threads(*shared_.heuristic.earlier_search(), grant);
  }
};

}  // namespace

std::unique_ptr<Subsolver> make_earlier_search(SharedState& shared) {
  return shared.uses_heuristics() ? std::make_unique<EarlierSearch>(shared) : nullptr;
}

std::unique_ptr<Subsolver> make_and_or_search(SharedState& shared) {
  return shared.uses_heuristics() ? std::make_unique<AndOrSubsolver>(shared) : nullptr;
}

}  // namespace costshift
