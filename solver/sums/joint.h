#pragma once

// `Options::joint` and `Options::factor_marginals`.

#include <functional>
#include <optional>

#include "costshift/sums.h"
#include "graph/problem.h"

namespace costshift {

/// `marginals` with either, on a model of probabilities.
SumResult answer_joints(const Model& model, const Options& options, const Question& question,
                        const Control& control);

/// Throws OptionError unless the question has a query that names no variable twice.
const Scope& joint_scope(const Model& model, const Question& question);

/// How many sums `joint_by_conditioning` takes at most.
double sums_to_condition(const Model& model, const Scope& scope);

/// The joint posterior from the marginals of the scope's last variable, under each combination of
/// the others. Empty if one of those sums is not exact. The question must be possible.
std::optional<std::vector<double>> joint_by_conditioning(
    const Model& model, const Question& question, const Scope& scope,
    const std::function<SumResult(const Question&)>& ask_marginals);

}  // namespace costshift
