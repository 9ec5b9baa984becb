#pragma once

#include <vector>

#include "costshift/question.h"
#include "costshift/result.h"
#include "graph/problem.h"
#include "platform/memory_ledger.h"
#include "platform/stop.h"
#include "presolve/arrange.h"
#include "presolve/value_set.h"

// From a question about a model to a problem that can be summed.
namespace costshift {

/// Throws InputError unless the question fits the model.
void check_question(const Model& model, const Question& question);
/// Throws InputError for a model of costs.
void require_probabilities(const Model& model);

/// For each variable of the model, hidden ones included, whether the query holds it.
std::vector<bool> queried_variables(const Model& model, const Question& question);

/// The scope of each factor, or an empty one where it has a hidden variable.
std::vector<Scope> visible_scopes(const Model& model);
/// From the joint posteriors of those.
std::vector<std::vector<double>> as_factor_marginals(const Model& model,
                                                     std::vector<std::vector<double>> joints);

/// Throws MemoryLimitError.
void reserve_for_sums(const Model& model, const std::vector<bool>& wanted, MemoryLedger& memory);

/// A problem with the same sum as the model under the question, and the same joint distribution of
/// the `wanted` variables. Nothing is rounded. Each table peaks at zero, and each variable is in
/// one. Only if it may `simplify` does it lose impossible values and barren variables.
Reduced pose_sum(const Model& model, const Question& question, const std::vector<bool>& wanted,
                 bool simplify, const Stop& stop);

/// As the junction tree needs. The new tables are of zeros.
void put_each_variable_in_a_table(Problem& problem);

/// The problem on these values, less those that then are impossible.
Reduced restrict_and_propagate(const Problem& problem, ValueSet values, const Stop& stop);

/// Leaves the variable only this value.
void fix_value(const Problem& problem, int variable, int value, ValueSet& values);

/// `arrange`, with a postsolve that goes on to where that of `reduced` leads.
Arranged arrange_further(const Reduced& reduced, const std::vector<int>& order, const Stop& stop);

/// Drops the marginals of hidden variables, and empties those that were not asked for.
void keep_queried(const Model& model, const Question& question, SumResult& result);

}  // namespace costshift
