#pragma once

#include <vector>

#include "costshift/config.h"
#include "costshift/question.h"

namespace costshift::cli {

/// The likelihoods and the query that the configuration names, without evidence. `query` holds the
/// variables from its query file. Throws InputError.
Question make_question(const RunConfig& config, const Model& model, std::vector<int> query);

}  // namespace costshift::cli
