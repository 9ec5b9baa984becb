#include "solver/strategies/and_or_share.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "presolve/arrange.h"
#include "solver/stages/eliminate.h"
#include "solver/stages/sizing.h"

namespace costshift {

bool AndOrShare::is_exact_affordable(const ShrinkingProblem& current, double budget) const {
  const std::optional<Order>& order = current.order();
  if (!order || order->width > run_.options().z.value_or(order->width)) return false;
  return std::exp2(order->log2_entries) * tuning_.mbe_entry_work <= budget &&
         order->log2_entries < bits_that_do_not_fit_;
}

bool AndOrShare::eliminate_exactly(const ShrinkingProblem& current) {
  const double room = run_.memory().room();
  Arranged arranged = arrange(current.problem(), current.order()->variables, run_.stop());
  const IncumbentView incumbent = current.incumbent().through(arranged.postsolve);
  const auto tables = std::make_shared<TableSet>(std::exchange(arranged.problem, {}));
  const MiniBuckets buckets(tables->domains(), tables->scopes(), {}, run_.stop());
  const double bytes = elimination_bytes(buckets, MomentMatching::kNone, run_.threads());
  const bool fits = bytes <= room * tuning_.mbe_memory;
  if (run_.options().solutions == 1 && (!fits || bytes > tuning_.mbe_most_bytes_kept)) {
    LeanMbe pass(buckets, *tables, MomentMatching::kNone, run_.stop());
    if (pass.bytes_to_decode() <= room)
      return eliminate_leanly(pass, room, incumbent, run_.monitor());
  }
  if (!fits) {
    bits_that_do_not_fit_ = current.order()->log2_entries - 0.5;
    return false;
  }
  compile(buckets, tables, std::move(arranged.tree), incumbent);
  while (proof_ && !proof_->prover.is_finished()) proof_->prover.advance(INFINITY);
  return true;
}

void AndOrShare::compile(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables,
                         PseudoTree tree, const IncumbentView& incumbent) {
  record_plan(buckets, tables->bytes() + buckets.message_entries() * sizeof(double), run_.log());
  const HeuristicPlan plan{
      tables, std::move(tree), {{buckets.limit(), MomentMatching::kMaxMarginals}}};
  if (run_.helper_ranks() != nullptr && buckets.split_buckets() > 0)
    run_.helper_ranks()->announce(plan);
  MiniBucketHeuristic heuristic =
      compile_messages(buckets, tables, MomentMatching::kMaxMarginals, incumbent, run_.monitor());
  if (run_.is_answered()) return;
  proof_ = std::make_unique<AndOrProof>(run_, plan, std::move(heuristic), incumbent,
                                        run_.memory().room() - 2 * buckets.bytes());
}

bool AndOrShare::resume(const IncumbentView& base) {
  proof_ = AndOrProof::resume(run_, base);
  is_capped_ = proof_ && (run_.options().z || proof_->heuristic.bytes() >
                                                  run_.memory().room() * tuning_.mbe_memory / 2);
  return proof_ != nullptr;
}

double AndOrShare::compile(Trial trial, double budget) {
  const double pass_work = tuning_.mbe_share * budget;
  const Allowance allowance{
      bytes_of_messages(MomentMatching::kMaxMarginals, run_.threads()),
      run_.memory().room() * tuning_.mbe_memory - trial.clusters->bytes(),
      pass_work * std::sqrt(tuning_.widening_at(budget, run_.threads())) / tuning_.mbe_entry_work,
      0, run_.memory().room() * std::min(tuning_.mbe_stream_memory, 1 - tuning_.mbe_memory)};
  const MiniBuckets buckets =
      plan_by_entries(*trial.clusters, run_.options().z, allowance, run_.stop());
  compile(buckets, trial.clusters, std::move(trial.tree), trial.incumbent);
  is_capped_ = elimination_bytes(buckets, MomentMatching::kMaxMarginals, 1) > allowance.bytes / 2 ||
               buckets.z() == run_.options().z;
  return pass_work;
}

void AndOrShare::search_on(double work) {
  Prover& prover = proof_->prover;
  const double last_work = prover.work_done() + work;
  while (!prover.is_finished() && prover.work_done() < last_work) {
    prover.advance(last_work - prover.work_done());
  }
}

void AndOrShare::search(double budget, double search_budget, double rival_end) {
  Prover& prover = proof_->prover;
  const double own =
      search_budget * tuning_.and_or_share * (is_capped_ ? tuning_.scheduler_raise : 1);
  const double next_round = tuning_.and_or_set_up_share * tuning_.scheduler_growth * budget;
  while (!prover.is_finished()) {
    const Prover::Forecast forecast = prover.forecast();
    const bool end_in_sight =
        forecast.end <= tuning_.and_or_forecast_excess * std::min(next_round, rival_end);
    const double left = (end_in_sight ? own + next_round : own) - prover.work_done();
    if (left <= 0) return;
    if (end_in_sight && forecast.next_step >= forecast.end) {
      // All that a last pass has done is lost with the heuristic, if it is cut short.
      prover.advance(std::max(left, tuning_.and_or_last_pass * forecast.end));
    } else if (forecast.next_step <= left || forecast.next_step == INFINITY) {
      prover.advance(end_in_sight ? left : 2 * left);
    } else {
      return;
    }
  }
}

}  // namespace costshift
