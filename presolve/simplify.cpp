#include "presolve/simplify.h"

#include <utility>

#include "graph/random.h"
#include "platform/check.h"
#include "presolve/dead_ends.h"
#include "presolve/low_degree.h"
#include "presolve/propagate.h"
#include "presolve/restrict.h"
#include "presolve/symmetry.h"

namespace costshift {
namespace {

/// Follows a few assignments of the reduced problem back to its source.
void audit_postsolve(const Problem& source, const Reduced& reduced) {
  Random random(source.tables.size());
  for (int probe = 0; probe < 4; ++probe) {
    Assignment assignment;
    for (const int domain : reduced.problem.domains) assignment.push_back(random.below(domain));
    const double score = reduced.problem.score(assignment);
    check(score == kImpossible ||
              is_same_score(score, source.score(reduced.postsolve.restore(assignment)),
                            source.constant),
          "postsolve keeps an assignment's score");
  }
}

}  // namespace

Reduced simplify(Problem problem, ValueSet values, const Stop& stop, const PresolveLimits& limits) {
  const Problem source = kAudit ? problem : Problem();
  Reduced reduced{std::move(problem), {}};
  break_flip_symmetry(reduced.problem, values);
  while (true) {
    propagate_zeros(reduced.problem, values, stop);
    remove_dead_ends(reduced.problem, values, stop, limits.most_compared);
    if (values.removed() > 0) reduced.advance(restrict_values(reduced.problem, values, stop));
    reduced.advance(eliminate_low_degree(std::move(reduced.problem), stop, limits));
    if (values.removed_share() < limits.worth_another_pass) break;
    values = ValueSet(reduced.problem.domains);
  }
  if (kAudit) audit_postsolve(source, reduced);
  return reduced;
}

}  // namespace costshift
