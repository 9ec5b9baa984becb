#pragma once

#include "graph/order/order_search.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"
#include "solver/incumbent.h"
#include "solver/memory_ledger.h"
#include "solver/run_log.h"

// From a model to a problem along a pseudo tree. Like every stage, these charge their phase and
// throw Interrupted once they are stopped.
namespace costshift {

/// What the working copies of the model take, once their tables no longer share potentials.
double bytes_of_working_copies(const Model& model, int solutions);
/// Sets that aside. Throws MemoryLimitError.
void reserve_working_copies(const Model& model, int solutions, MemoryLedger& memory);
/// Sets aside what conditioning the model takes, if its tables share so much that this is far
/// less. Returns whether it did.
bool reserve_shared_copy(const Model& model, const Evidence& evidence, MemoryLedger& memory);

/// The model under the evidence. The incumbent gets its first bound.
Reduced condition_model(const Model& model, const Evidence& evidence, int solutions,
                        Incumbent& incumbent, const Monitor& monitor);

/// The user's order, or else the best of as many trials as the options or the problem's size allow.
/// The trials keep within `room` bytes.
Order choose_order(const Problem& problem, const Postsolve& to_model, const Options& options,
                   bool breadth_first, double room, const Monitor& monitor);

/// Notes the order in the result, over the model's variables.
void record_order(const Order& order, const Postsolve& to_model, const Options& options,
                  RunLog& log);

/// The problem arranged along the order of `choose_order`, with its postsolve to the model.
Arranged order_and_arrange(const Reduced& reduced, const Options& options, bool breadth_first,
                           double room, const Monitor& monitor);

}  // namespace costshift
