#pragma once

#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// Adds tables that score `falsified` where no literal holds, and otherwise 0. A long clause
/// becomes a chain: each hidden variable is the OR of the one before it and of some more literals.
void add_clause(ModelBuilder& builder, const char* place, std::vector<Literal> literals,
                double falsified);

}  // namespace costshift
