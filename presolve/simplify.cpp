#include "presolve/simplify.h"

#include <utility>

#include "presolve/dead_ends.h"
#include "presolve/low_degree.h"
#include "presolve/propagate.h"
#include "presolve/restrict.h"

namespace costshift {

Reduced simplify(Problem problem, ValueSet values, const Stop& stop) {
  constexpr double kWorthAnotherPass = 0.02;
  Reduced reduced{std::move(problem), {}};
  while (true) {
    propagate_zeros(reduced.problem, values, stop);
    remove_dead_ends(reduced.problem, values, stop);
    if (values.removed() > 0) reduced.advance(restrict_values(reduced.problem, values, stop));
    reduced.advance(eliminate_low_degree(std::move(reduced.problem), stop));
    if (values.removed_share() < kWorthAnotherPass) return reduced;
    values = ValueSet(reduced.problem.domains);
  }
}

}  // namespace costshift
