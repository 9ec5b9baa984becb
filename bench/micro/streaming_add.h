#pragma once

#include <cstddef>

namespace costshift {

/// Adds a constant to every entry with the kernels' instruction set. `entries` is aligned to a
/// cache line, and has room to round `n` up to a multiple of 8.
void streaming_add(double* entries, std::size_t n);

}  // namespace costshift
