#pragma once

#include <optional>

#include "pairwise/structure.h"
#include "presolve/condition.h"
#include "solver/run.h"

// The ways in which `solve` goes from the conditioned model to a proof.
namespace costshift {

/// Conditions the model, and takes the way that the options ask for.
void run_strategy(Run& run, const Evidence& evidence);

/// The model's structure, if that and the options call for `solve_pairwise`.
std::optional<PairStructure> pairwise_structure(const Model& model, const Options& options);
/// Trees, cuts or TRW-S, before the model is conditioned. Returns whether that was enough.
bool solve_pairwise(Run& run, const Evidence& evidence, const PairStructure& structure);

/// The subsolvers that take constraints as they are: for a while, or to the end if there
/// are no tables to go on with. Returns whether that was enough.
bool solve_on_constraints(Run& run, const Evidence& evidence, bool has_no_tables);
/// The Lagrangian bound, for a run whose model still has its constraints.
void bound_on_constraints(Run& run, const Evidence& evidence);

/// One order, one of the paper's heuristics, one search.
void solve_with_named_heuristic(Run& run, Reduced conditioned);

/// Every subsolver, in rounds of growing effort.
void solve_with_auto(Run& run, Reduced conditioned, const Evidence& evidence);

/// The same two, from the run's checkpoint and its base problem.
void resume_named_heuristic(Run& run, const Reduced& base);
void resume_auto(Run& run, const Reduced& base, const Evidence& evidence);

/// What `auto` tries first: exact elimination at once, if the model is very large and a sweep
/// across it is narrow. Returns whether it did that, and has then used up `conditioned`.
bool try_to_solve_as_narrow(Run& run, Reduced& conditioned);

/// `auto`, where the tables fit in memory only while they share potentials. Throws Interrupted
/// unless it finds a proof.
void solve_on_shared_tables(Run& run, const Reduced& base);

}  // namespace costshift
