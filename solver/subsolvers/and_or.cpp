// AND/OR branch and bound under the round's heuristic. What it has searched is lost with that
// heuristic, so it goes beyond its share if it expects to end before the next search could.
#include <algorithm>
#include <utility>

#include "solver/subsolvers/portfolio.h"

namespace costshift {
namespace {

class AndOrSubsolver final : public MpeSubsolver {
 public:
  explicit AndOrSubsolver(SharedState& shared)
      : MpeSubsolver(shared,
                     {"and_or_search", Shares::fixed(shared.tuning.and_or_share), Role::kSearch}) {}

  StepEnd step(const Grant& grant) override {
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

}  // namespace

std::unique_ptr<Subsolver> make_and_or_search(SharedState& shared) {
  return shared.uses_heuristics() ? std::make_unique<AndOrSubsolver>(shared) : nullptr;
}

}  // namespace costshift
