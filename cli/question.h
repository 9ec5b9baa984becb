#pragma once

#include "costshift/config.h"
#include "costshift/question.h"

namespace costshift::cli {

/// The likelihoods and the query of the settings, without evidence. Throws InputError.
Question read_question(const RunConfig& config, const Model& model);

}  // namespace costshift::cli
