#include "io/clauses.h"

#include <algorithm>
#include <span>
#include <utility>

namespace costshift {
namespace {

std::vector<int> variables_of(std::span<const Literal> literals) {
  std::vector<int> variables;
  variables.reserve(literals.size());
  for (const Literal& literal : literals) variables.push_back(literal.variable);
  return variables;
}

/// The one entry of their table at which none of the literals holds.
std::size_t falsifying_entry(std::span<const Literal> literals) {
  std::size_t entry = 0;
  for (const Literal& literal : literals) entry = 2 * entry + (1 - literal.value);
  return entry;
}

}  // namespace

void add_clause(ModelBuilder& builder, const char* place, std::vector<Literal> literals,
                double falsified) {
  std::ranges::sort(literals, {}, &Literal::variable);
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  const bool always_holds =
      std::ranges::adjacent_find(literals, {}, &Literal::variable) != literals.end();
  if (always_holds || falsified == 0) return;

  const std::size_t own_bytes = literals.capacity() * sizeof(Literal);
  builder.context().charge(own_bytes);
  std::span<Literal> left = literals;
  while (left.size() > kMaxClauseScope) {
    const std::span<Literal> piece = left.first(kMaxClauseScope - 1);
    std::vector<int> outputs(std::size_t{1} << piece.size(), 1);
    outputs[falsifying_entry(piece)] = 0;
    piece.back() = {builder.add_hidden_variable(place, 2, variables_of(piece), outputs), 1};
    left = left.subspan(piece.size() - 1);
  }
  std::vector<double> scores = builder.filled_table(left.size(), std::size_t{1} << left.size(), 0);
  scores[falsifying_entry(left)] = falsified;
  builder.add_factor(variables_of(left), std::move(scores));
  builder.context().release(own_bytes);
}

}  // namespace costshift
