#include "search/local/annealer.h"

#include <algorithm>
#include <cmath>

namespace costshift {
namespace {

/// A loss of this many temperatures is as good as never accepted.
constexpr double kHopelessLoss = 12;

/// Heat-bath odds: always taking a tie would flip free variables in lockstep.
bool accepts(double loss, double temperature, Random& random) {
  return loss <= kHopelessLoss * temperature &&
         random.fraction() * (1 + std::exp(loss / temperature)) < 1;
}

}  // namespace

std::int64_t anneal_variable(Gains& gains, int variable, double temperature, Assignment& values,
                             Random& random) {
  const int domain = gains.landscape().domain(variable);
  const double* scores = gains.scores(variable);
  int chosen = values[variable];
  const int first = domain == 2 ? 0 : random.below(domain);
  for (int i = first; i < first + domain; ++i) {
    const int value = i < domain ? i : i - domain;
    if (value != values[variable] && accepts(scores[chosen] - scores[value], temperature, random))
      chosen = value;
  }
  return 12 + 3 * domain + (chosen == values[variable] ? 0 : gains.move(variable, chosen, values));
}

std::int64_t anneal_swap(Gains& gains, double temperature, Assignment& values, Random& random) {
  constexpr std::int64_t kWork = 35;
  const Landscape& landscape = gains.landscape();
  const Table& table = *landscape.differences()[random.below(landscape.differences().size())];
  const int x = table.scope[0];
  const int y = table.scope[1];
  const int a = values[x];
  const int b = values[y];
  const double floor = landscape.floor(table, gains.penalty());
  const auto entry = [&](std::size_t first, int second) {
    return std::max(table.scores[first * landscape.domain(y) + second], floor);
  };
  // Each single move counts the clash with the other variable, which the swap does not have.
  const double gain = gains.scores(x)[b] - gains.scores(x)[a] + gains.scores(y)[a] -
                      gains.scores(y)[b] + entry(a, b) + entry(b, a) - 2 * floor;
  if (a == b || !accepts(-gain, temperature, random)) return kWork;
  const std::int64_t first_move = gains.move(x, b, values);
  return kWork + first_move + gains.move(y, a, values);
}

}  // namespace costshift
