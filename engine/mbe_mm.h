#pragma once

// MBE-MM, mini-bucket elimination with moment matching: Algorithm 5 of Ihler, Flerova, Dechter and
// Otten (UAI 2012). Before a split bucket is eliminated, its mini-buckets average their
// max-marginals on the variables that they all hold, so that they tend to maximise at the same
// value. The shifts sum to zero, so the bucket as a whole is unchanged and the pass bounds as MBE
// does, usually more tightly.

#include "engine/bucket_pass.h"
#include "engine/edge_update.h"
#include "engine/scratch.h"
#include "graph/mini_buckets.h"
#include "graph/table_set.h"

namespace costshift {

/// What to add to each mini-bucket of one bucket. It lives in the calling thread's scratch.
struct MomentShifts {
  Scope scope;
  int first_node = 0;
  std::size_t size = 0;
  double* entries = nullptr;

  double* of(int node) const { return entries + (node - first_node) * size; }
};

/// `max_marginal(node, scope, out)` computes a mini-bucket's marginal, whether from a cluster or
/// from tables that are never summed. Calls for different nodes may run at once.
template <typename MaxMarginal>
MomentShifts match_moments(const MiniBuckets& buckets, int variable, const TableSet& tables,
                           Scratch& scratch, const Stop& stop, const MaxMarginal& max_marginal) {
  MomentShifts shifts{buckets.common_scope(variable), buckets.first_of(variable)};
  const int count = buckets.end_of(variable) - shifts.first_node;
  shifts.size = static_cast<std::size_t>(entry_count(shifts.scope, tables.domains()));
  shifts.entries = scratch.room_for(count * shifts.size);
  for_each_mini_bucket(buckets, variable,
                       [&](int node) { max_marginal(node, shifts.scope, shifts.of(node)); });
  if (!stop.requested())
    to_averaging_shifts(shifts.entries, count, shifts.size, 1, tables.quantum());
  return shifts;
}

}  // namespace costshift
