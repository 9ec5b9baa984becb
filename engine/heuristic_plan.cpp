#include "engine/heuristic_plan.h"

#include "costshift/errors.h"
#include "engine/sizing.h"

namespace costshift {

MiniBucketHeuristic HeuristicPlan::compile(double room, int threads, const Stop& stop) const {
  if (!pass) return MiniBucketHeuristic::from_clusters(tables);
  MiniBuckets buckets(tables->domains(), tables->scopes(), pass->limit, stop);
  if (!fit_streams(buckets, bytes_of_messages(pass->matching, threads), room)) {
    throw MemoryLimitError("the planned heuristic does not fit the memory limit");
  }
  Effort effort;
  return eliminate(buckets, tables, pass->matching, stop, effort);
}

}  // namespace costshift
