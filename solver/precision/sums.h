#pragma once

// Sums and marginal MAP through a stand-in. A sum cannot be scored afresh, so what is claimed for
// it must follow from the stand-in being faithful wherever the sum has weight.

#include <functional>

#include "costshift/sums.h"

namespace costshift {

/// Answers a question about a model whose scores doubles can add up.
template <typename Answer>
using AskOrdinary = std::function<Answer(const Model&, const Question&, const Control&)>;

/// The answer, for a model of any scores. The question has been checked.
SumResult sum_precisely(const Model& model, const Options& options, const Question& question,
                        const Control& control, const AskOrdinary<SumResult>& ask);
/// The same for marginal MAP.
Result sum_precisely(const Model& model, const Options& options, const Question& question,
                     const Control& control, const AskOrdinary<Result>& ask);

/// A copy of the model, multiplied by the likelihoods.
Model with_likelihoods(const Model& model, const Likelihoods& likelihoods);

}  // namespace costshift
