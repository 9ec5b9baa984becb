#include "solver/stages/heuristic_store.h"

#include <algorithm>
#include <utility>

#include "solver/checkpointer.h"
#include "solver/stages/eliminate.h"

namespace costshift {

bool HeuristicStore::is_worth_keeping() const {
  const Tuning& tuning = run_.tuning();
  const double seconds_for_next =
      tuning.scheduler_last_round * tuning.scheduler_growth * state_.set_up_seconds;
  return run_.checkpointer() != nullptr &&
         (state_.is_searching || seconds_for_next >= run_.checkpointer()->seconds_expected());
}

void HeuristicStore::resume(const HeuristicState& saved, const IncumbentView& base) {
  state_ = saved;
  if (is_worth_keeping()) proof_ = AndOrProof::resume(run_, base);
  const double room = run_.memory().room() * run_.tuning().mbe_memory;
  is_strongest = proof_ && (run_.options().z || proof_->heuristic.bytes() > room / 2);
}

void HeuristicStore::set_aside() {
  const double bytes = run_.tuning().and_or_overlap_memory * run_.memory().room();
  if (run_.tuning().has_spare_threads(run_.threads()) &&
      proof_->search.try_to_set_aside(bytes - proof_->heuristic.bytes())) {
    earlier_memory_ = run_.memory().borrow(bytes, "the last heuristic");
    earlier_ = std::move(proof_);
  }
  proof_.reset();
}

void HeuristicStore::begin_round() {
  MemoryLedger& memory = run_.memory();
  kept_memory_ = {};
  if (proof_) {
    earlier_.reset();
    earlier_memory_ = {};
  }
  is_kept_ = proof_ && is_worth_keeping();
  if (is_kept_) {
    kept_memory_ = memory.borrow(std::min(proof_->bytes, memory.room()), "the heuristic");
    return;
  }
  if (proof_) set_aside();
  state_.is_searching = false;
  // The checkpoint keeps the last heuristic's tables until there is a new one.
  const auto saved = run_.checkpointer() != nullptr ? run_.checkpointer()->saved().and_or : nullptr;
  if (!saved) return;
  if (saved->plan.tables->bytes() > run_.tuning().jglp_memory * memory.room()) {
    return run_.checkpointer()->forget_and_or();
  }
  kept_memory_ = memory.borrow(saved->plan.tables->bytes(), "the checkpoint");
}

void HeuristicStore::compile(const MiniBuckets& buckets, const std::shared_ptr<TableSet>& tables,
                             PseudoTree tree, const IncumbentView& incumbent) {
  record_plan(buckets, tables->bytes() + buckets.message_entries() * sizeof(double), run_.log());
  const HeuristicPlan plan{
      tables, std::move(tree), {{buckets.limit(), MomentMatching::kMaxMarginals}}};
  if (run_.helper_ranks() != nullptr && buckets.split_buckets() > 0) {
    run_.helper_ranks()->announce(plan);
  }
  MiniBucketHeuristic heuristic =
      compile_messages(buckets, tables, MomentMatching::kMaxMarginals, incumbent, run_.monitor());
  if (run_.is_answered()) return;
  proof_ = std::make_unique<AndOrProof>(run_, plan, std::move(heuristic), incumbent,
                                        run_.memory().room() - 2 * buckets.bytes());
  space_bytes_ = static_cast<double>(proof_->search.space_bytes());
  kept_memory_ = {};
}

}  // namespace costshift
