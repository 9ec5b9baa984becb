#pragma once

#include "checkpoint/archive.h"

// Reading the checkpoints of release 0.2.
namespace costshift {

/// Version 1 solved costs and ordinary logarithms as they were.
Rescaling rescaling_of_version_1(const Model& model);

/// Reads what follows the base problem.
void read_rest_of_version_1(Reader& reader, const Model& model, const Evidence& evidence,
                            Checkpoint& saved);

}  // namespace costshift
