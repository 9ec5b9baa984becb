#include "tests/support/random_constraints.h"

#include <algorithm>
#include <utility>

#include "graph/random.h"

namespace costshift::testing {
namespace {

Linear random_linear(const Model& model, const std::vector<int>& scope, Random& random) {
  const std::int64_t unit = random.below(4) == 0 ? (std::int64_t{1} << 40) + 1 : 1;
  Linear rule;
  std::int64_t typical = 0;
  for (const int variable : scope) {
    const int domain = model.domain_sizes()[variable];
    for (int term = random.below(2); term < 2; ++term) {
      const std::int64_t weight = unit * (random.below(13) - 4) + random.below(2);
      rule.terms.push_back({{variable, random.below(domain)}, weight});
      typical += weight / domain;
    }
  }
  const int sides = random.below(3);
  if (sides != 0) rule.at_least = typical - unit * random.below(3);
  if (sides != 1) rule.at_most = typical + unit * random.below(3);
  return rule;
}

}  // namespace

void add_random_constraints(Model& model, int count, std::uint64_t seed) {
  Random random(seed);
  for (int made = 0; made < count; ++made) {
    const int kind = random.below(6);
    const bool is_whole = kind >= 3 && random.below(2) == 0;
    std::vector<int> scope;
    std::vector<Literal> literals;
    int values = 0;
    for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
      if (!is_whole && random.below(2) == 0) continue;
      scope.insert(scope.begin() + random.below(static_cast<int>(scope.size()) + 1), variable);
      literals.push_back({variable, random.below(model.domain_sizes()[variable])});
      values = std::max(values, model.domain_sizes()[variable]);
    }
    if (scope.empty()) continue;
    const int value = random.below(values);
    if (kind == 0)
      model.add_clause(std::move(literals));
    else if (kind == 1)
      model.add_at_most_one(std::move(literals));
    else if (kind == 2) {
      model.add_constraint({AllDifferent{scope, std::vector(scope.size() > 2 ? 1 : 0, value)}});
    } else if (kind == 3) {
      std::vector<Cardinality::Count> counts{{value, random.below(2), 1 + random.below(3)}};
      if (value > 0) counts.push_back({0, random.below(3), 4});
      model.add_cardinality(scope, std::move(counts));
    } else {
      model.add_constraint({random_linear(model, scope, random)});
    }
  }
}

Model random_weights_under_constraints(std::uint64_t seed) {
  Random random(seed);
  Model model;
  const int entries = seed % 3 == 0 ? 1100 : 40;
  for (int product = 1; product < entries; product *= model.domain_sizes().back()) {
    model.add_variable(random.below(8) == 0 ? 1 : 2 + random.below(2));
  }
  for (int second = 1; second < model.variable_count(); second += 1 + random.below(2)) {
    const int first = random.below(second);
    std::vector<double> weights(std::size_t{1} * model.domain_sizes()[first] *
                                model.domain_sizes()[second]);
    for (double& weight : weights) weight = random.below(12);
    model.add_factor({first, second}, weights);
  }
  add_random_constraints(model, 1 + random.below(4), seed + 1);
  return model;
}

}  // namespace costshift::testing
