#pragma once

#include <vector>

#include "platform/stop.h"
#include "presolve/postsolve.h"
#include "presolve/value_set.h"

namespace costshift {

// Each of these drops the variables that have one value left. If a variable has none, the result
// has no variables and the constant `kImpossible`.

/// The model's tables, as they are, on the observed values and on the first `domains` values of
/// the other variables. Throws InputError if the model has constraints, which a problem cannot
/// hold.
Reduced restrict_model(const Model& model, const Evidence& evidence,
                       const std::vector<int>& domains, const Stop& stop);

/// The problem on the given values.
Reduced restrict_values(const Problem& problem, const ValueSet& values, const Stop& stop);

/// The problem on the free variables, with the others as in `values`.
Reduced fix_others(const Problem& problem, const std::vector<char>& is_free,
                   const Assignment& values, const Stop& stop);

/// The problem without the eliminated variables, which no table may still hold.
Reduced drop_eliminated(const Problem& problem, std::vector<Postsolve::Elimination> eliminations,
                        const Stop& stop, Postsolve::Forest forest = {});

/// The same problem with variable `sequence[i]` renamed to i.
Reduced renumber(const Problem& problem, const std::vector<int>& sequence, const Stop& stop);

}  // namespace costshift
