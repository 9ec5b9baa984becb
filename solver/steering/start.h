#pragma once

#include "solver/steering/series.h"

namespace costshift {

/// Throws InputError unless `Options::start` fits the model.
void check_start(const Model& model, const std::vector<int>& start);

/// Gives the series a possible assignment at or near the start, if a little work finds one.
void repair_start(Series& series, const Evidence& evidence, Assignment start);

}  // namespace costshift
