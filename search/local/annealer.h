#pragma once

#include <cstdint>

#include "graph/random.h"
#include "search/local/gains.h"

// Small moves at a temperature: what dense models need, where no large region is narrow. Both
// return the work done.
namespace costshift {

/// Lets `variable` move.
std::int64_t anneal_variable(Gains& gains, int variable, double temperature, Assignment& values,
                             Random& random);

/// Lets two variables that must differ trade values. In a permutation, no single move is possible.
/// The landscape must have such a pair.
std::int64_t anneal_swap(Gains& gains, double temperature, Assignment& values, Random& random);

}  // namespace costshift
