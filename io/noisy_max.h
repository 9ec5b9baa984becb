#pragma once

#include "io/model_builder.h"

namespace costshift {

/// Adds a noisy node. In a wide one whose parents mostly have the same parameters, hidden variables
/// count those parents, which leaves a small table. Unlike a chain of draws, that also serves MPE.
void add_noisy_max(ModelBuilder& builder, const char* place, NoisyNode node);

}  // namespace costshift
