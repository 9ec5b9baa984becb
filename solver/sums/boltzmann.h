#pragma once

// A model of costs as a distribution, under `Options::beta`.

#include <functional>

#include "costshift/sums.h"

namespace costshift {

/// The model in which an assignment weighs exp(-beta cost), whatever the limit on the total cost.
/// Throws OptionError unless the model holds costs.
Model boltzmann_model(const Model& model, double beta);

/// Whether the model's limit on the total cost forbids an assignment that no table does.
bool limit_matters(const Model& model);

/// Asks of the model itself if there is no beta, and otherwise of its distribution.
SumResult ask_at_beta(
    const Model& model, const Options& options, const Control& control,
    const std::function<SumResult(const Model&, const Options&, const Control&)>& ask);

}  // namespace costshift
