#pragma once

#include <memory>

#include "engine/lean_mbe.h"
#include "engine/mbe.h"
#include "engine/run_log.h"
#include "solver/incumbent_view.h"

// The passes of mini-bucket elimination as stages: each offers its bound and its assignment.
namespace costshift {

/// The heuristic of one pass over any tables.
MiniBucketHeuristic compile_messages(const MiniBuckets& buckets,
                                     std::shared_ptr<const TableSet> tables,
                                     MomentMatching matching, const IncumbentView& incumbent,
                                     const Monitor& monitor);

/// The heuristic of a last pass over tightened clusters.
MiniBucketHeuristic compile_clusters(const MiniBuckets& buckets, std::shared_ptr<TableSet> clusters,
                                     const IncumbentView& incumbent, const Monitor& monitor);

/// A pass for the bound and, if that fits `room`, for its assignment too. Returns whether so.
bool eliminate_leanly(LeanMbe& pass, double room, const IncumbentView& incumbent,
                      const Monitor& monitor);

void offer_heuristic(const MiniBucketHeuristic& heuristic, const IncumbentView& incumbent);

/// Notes the mini-buckets in the result.
void record_plan(const MiniBuckets& buckets, double bytes, RunLog& log);

}  // namespace costshift
