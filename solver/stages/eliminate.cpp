#include "solver/stages/eliminate.h"

#include <algorithm>
#include <utility>

#include "engine/jglp.h"

namespace costshift {

MiniBucketHeuristic compile_messages(const MiniBuckets& buckets,
                                     std::shared_ptr<const TableSet> tables,
                                     MomentMatching matching, const IncumbentView& incumbent,
                                     const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kEliminate);
  Effort effort;
  MiniBucketHeuristic heuristic =
      eliminate(buckets, std::move(tables), matching, monitor.stop, effort);
  monitor.log.record_effort(Phase::kEliminate, effort);
  offer_heuristic(heuristic, incumbent);
  return heuristic;
}

MiniBucketHeuristic compile_clusters(const MiniBuckets& buckets, std::shared_ptr<TableSet> clusters,
                                     const IncumbentView& incumbent, const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kEliminate);
  Effort effort;
  pass_forward(buckets, *clusters, monitor.stop, effort);
  monitor.log.record_effort(Phase::kEliminate, effort);
  MiniBucketHeuristic heuristic = MiniBucketHeuristic::from_clusters(std::move(clusters));
  offer_heuristic(heuristic, incumbent);
  return heuristic;
}

bool eliminate_leanly(LeanMbe& pass, double room, const IncumbentView& incumbent,
                      const Monitor& monitor) {
  const RunLog::PhaseScope phase(monitor.log, Phase::kEliminate);
  pass.spread_over_threads(room);
  const bool decodes = pass.bytes_to_decode() <= room;
  record_plan(pass.buckets(), decodes ? pass.bytes_to_decode() : pass.bytes_to_bound(),
              monitor.log);
  Effort effort;
  const double bound = pass.bound(decodes, effort);
  monitor.log.record_effort(Phase::kEliminate, std::exchange(effort, {}));
  incumbent.offer_bound(bound);
  if (decodes && bound != kImpossible) {
    const Assignment assignment = pass.decode(effort);
    incumbent.offer(assignment, pass.tables().score(assignment));
  }
  monitor.log.record_effort(Phase::kEliminate, effort);
  return decodes;
}

void offer_heuristic(const MiniBucketHeuristic& heuristic, const IncumbentView& incumbent) {
  incumbent.offer_bound(heuristic.bound());
  if (heuristic.bound() == kImpossible) return;
  const Assignment assignment = heuristic.decode();
  incumbent.offer(assignment, heuristic.score(assignment));
}

void record_plan(const MiniBuckets& buckets, double bytes, RunLog& log) {
  log.record_z(buckets.z());
  log.record([&](Statistics& statistics) {
    statistics.split_buckets += buckets.split_buckets();
    statistics.table_bytes = std::max(statistics.table_bytes, static_cast<std::size_t>(bytes));
  });
}

}  // namespace costshift
