#pragma once

#include "graph/order/order_search.h"
#include "presolve/arrange.h"
#include "presolve/condition.h"
#include "solver/run.h"

// From a model to a problem along a pseudo tree. Like every stage, these charge their phase and
// throw Interrupted once they are stopped.
namespace costshift {

struct Conditioned : Reduced {
  /// Whether the tables fit in memory only for as long as they share their potentials.
  bool must_share = false;
};

struct ConditionFor {
  bool may_share = false;
  bool may_eliminate_trees = false;
};

/// Of the working copies of a problem.
double bytes_to_work_on(Run& run, const Problem& problem);

/// The model under the evidence. The incumbent gets its first bound, and memory is set aside for
/// the working copies of the problem. Throws MemoryLimitError.
Conditioned condition_model(Run& run, const Evidence& evidence, ConditionFor use = {});
/// Sets that aside for a model that is not conditioned. Throws MemoryLimitError.
void reserve_working_copies(const Model& model, MemoryLedger& memory);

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
