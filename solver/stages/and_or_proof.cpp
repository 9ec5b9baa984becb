#include "solver/stages/and_or_proof.h"

#include "solver/checkpointer.h"

namespace costshift {
namespace {

/// With a checkpoint, `auto` may keep the proof while its other stages run, and they need room.
double bytes_to_take(Run& run, double heuristic_bytes, double room) {
  const bool may_be_kept =
      run.checkpointer() != nullptr && run.options().heuristic == Heuristic::kAuto;
  return room - (may_be_kept ? run.tuning().and_or_kept_memory * (room - heuristic_bytes) : 0);
}

}  // namespace

AndOrProof::AndOrProof(Run& run, const HeuristicPlan& plan, MiniBucketHeuristic compiled,
                       const IncumbentView& incumbent, double room, const AndOrProgress* saved)
    : heuristic(std::move(compiled)),
      tree(plan.tree),
      bytes(bytes_to_take(run, heuristic.bytes(), room)),
      search(run, heuristic, tree, incumbent, bytes - heuristic.bytes()) {
  search.share(plan, saved);
}

std::unique_ptr<AndOrProof> AndOrProof::resume(Run& run, const IncumbentView& base) {
  const std::shared_ptr<const AndOrProgress> saved = run.checkpointer()->saved().and_or;
  if (!saved) return nullptr;
  const RunLog::PhaseScope phase(run.log(), Phase::kEliminate);
  const double room = run.memory().room();
  try {
    if (saved->plan.tables->bytes() > room) throw MemoryLimitError("the plan itself is too large");
    if (run.helper_ranks() != nullptr) run.helper_ranks()->announce(saved->plan);
    MiniBucketHeuristic heuristic =
        saved->plan.compile(room - saved->plan.tables->bytes(), run.threads(), run.stop());
    run.log().record_z(saved->z);
    return std::make_unique<AndOrProof>(run, saved->plan, std::move(heuristic),
                                        base.through(saved->postsolve).after_pruning(), room,
                                        saved.get());
  } catch (const MemoryLimitError&) {
    run.checkpointer()->forget_and_or();
    return nullptr;
  }
}

}  // namespace costshift
