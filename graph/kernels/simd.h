#pragma once

// The single-threaded routines that are compiled for each instruction set and chosen at run time.
// To fold is to take the maximum if the temperature is 0, and the smooth maximum otherwise.

#include <cstddef>

#include "graph/kernels/block_plan.h"

namespace costshift {
struct ShiftRule;
}

namespace costshift::kernels {

/// Folds a block onto its sub-table `out`.
void fold_block(const BlockPlan& plan, const double* block, double temperature, double* out);

/// Folds two arrays entry by entry. `out` may be `a`.
void fold_pair(const double* a, const double* b, std::size_t n, double temperature, double* out);

/// Sets the block `out` to the block `base` plus the sub-table `sub`. `base` may be `out`, or null
/// for zeros.
void spread_block(const BlockPlan& plan, const double* sub, const double* base, double* out);

double max_of_run(const double* entries, std::size_t n);

void shift_run(double* a, double* b, std::size_t n, const ShiftRule& rule);

}  // namespace costshift::kernels
