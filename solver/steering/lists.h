#pragma once

#include "solver/steering/series.h"

// More than one solution. A search that lists them must keep every assignment, and so does without
// presolve and most subsolvers. These find what they can by solving for one at a time.
namespace costshift {

/// For `Options::solutions` and `Options::within`.
Result list_best(Series& series, const Evidence& evidence, const Hints& hints);

/// For `Options::min_distance`: each is the best under a linear constraint for each before it.
Result list_diverse(Series& series, const Evidence& evidence, const Hints& hints);

}  // namespace costshift
