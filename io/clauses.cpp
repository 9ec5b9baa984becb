#include "io/clauses.h"

#include <algorithm>
#include <utility>

#include "graph/potentials/clause.h"

namespace costshift {

void add_clause(ModelBuilder& builder, const char* place, std::vector<Literal> literals,
                double falsified) {
  std::ranges::sort(literals, {}, &Literal::variable);
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  const bool always_holds =
      std::ranges::adjacent_find(literals, {}, &Literal::variable) != literals.end();
  if (always_holds || falsified == 0) return;

  // Its decision diagram takes some two hundred bytes for each literal.
  const std::size_t own_bytes = 200 * literals.size();
  builder.context().charge(own_bytes);
  std::vector<int> scope(literals.size());
  std::vector<int> values(literals.size());
  std::ranges::transform(literals, scope.begin(), &Literal::variable);
  std::ranges::transform(literals, values.begin(), &Literal::value);
  builder.add_diagram(place, scope,
                      {Clause(std::move(values), falsified), builder.domain_sizes(scope)});
  builder.context().release(own_bytes);
}

}  // namespace costshift
