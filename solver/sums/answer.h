#pragma once

#include "costshift/sums.h"
#include "solver/conflict.h"
#include "solver/steering/steer.h"
#include "solver/sums/sum_rounds.h"
#include "solver/tabulated.h"

namespace costshift {

/// `partition` or `marginals`, starting from an order that is known to be good.
SumResult answer_sum(const Tabulated& model, const Options& options, const Question& question,
                     bool wants_marginals, KnownOrder known, const Control& control);

/// `marginal_map`. Without a query it uses and renews `warm`, unless that is null.
Result answer_maximum(const Model& model, const Options& options, const Question& question,
                      const Control& control, WarmStart* warm);

/// Sets the count of an exact result, if it has one that is small enough for its logarithm to tell.
void round_count(const Model& model, const Question& question, SumResult& result);

/// `find_conflict` for a question whose answer is infeasible, and took these seconds so far.
Conflict explain(const Model& model, const Options& options, const Question& question,
                 const Control& control, double& seconds);

/// Whether the model may be a large forest of pairs, whose sums need no order.
bool may_sum_forest(const Run& run);

}  // namespace costshift
