#pragma once

// The questions on a model with wide noisy nodes, each asked of a model that has none.

#include <functional>

#include "costshift/sums.h"

namespace costshift {

template <typename Answer>
using AskOfChains =
    std::function<Answer(const Model&, const Options&, const Question&, const Control&)>;

/// Asks of `with_noisy_chains`, with the query or else all of the model's own variables as the
/// query. Answers and progress are of the model.
SumResult ask_of_chains(const Model& model, const Options& options, const Question& question,
                        const Control& control, const AskOfChains<SumResult>& ask);
Result ask_of_chains(const Model& model, const Options& options, const Question& question,
                     const Control& control, const AskOfChains<Result>& ask);

/// The question with a query: its own, or else all the visible variables.
Question with_own_variables(const Model& model, Question question);

/// An order of the model, or none, as one of its `chains`.
std::vector<int> order_with_chains(const Model& model, const Model& chains,
                                   const std::vector<int>& order);

/// `with_noisy_tables`, within the memory limit. Throws InputError if they do not fit.
Model noisy_tables_within_limit(const Model& model, const Options& options, const Control& control);
/// Of a result on such a model, drops what has no meaning on the model itself.
Result on_own_factors(const Model& model, Result result);

/// On their tables if those fit, and otherwise as marginal MAP over the chains.
Result solve_with_wide_noisy_nodes(const Model& model, const Options& options,
                                   const Evidence& evidence, const Control& control);

}  // namespace costshift
