#include "tests/support/constrained_models.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "graph/random.h"

namespace costshift::testing {
namespace {

void add_disequality(Model& model, int first, int second, double score) {
  const int rows = model.domain_sizes()[first];
  const int columns = model.domain_sizes()[second];
  std::vector<double> scores(1UL * rows * columns);
  for (int value = 0; value < std::min(rows, columns); ++value)
    scores[value * columns + value] = score;
  model.add_scores({first, second}, scores);
}

class Generator {
 public:
  explicit Generator(std::uint64_t seed) : random_(seed), has_costs_(seed % 4 != 0) {
    if (has_costs_) {
      model_.set_cost_scale(
          {.forbidden_score = seed % 3 == 0 ? -10.0 - random_.below(30) : kImpossible});
    }
    const bool is_boolean = seed % 5 == 0;
    count_ = is_boolean ? 10 + random_.below(2) : 4 + random_.below(3);
    const int common = 3 + random_.below(2);
    for (int variable = 0; variable < count_; ++variable) {
      model_.add_variable(is_boolean ? 2 : random_.below(4) > 0 ? common : 1 + random_.below(5));
    }
  }

  Model generate() {
    for (int variable = 0; variable < count_; ++variable) add_table({variable});
    for (int left = 2 + random_.below(5); left > 0; --left) add_any();
    return std::move(model_);
  }

 private:
  double score() { return has_costs_ ? 2 - random_.below(9) : -3 * random_.fraction(); }
  int domain(int variable) const { return model_.domain_sizes()[variable]; }

  std::vector<int> variables(int least, int most) {
    std::vector<int> all(count_);
    std::iota(all.begin(), all.end(), 0);
    for (int place = 1; place < count_; ++place)
      std::swap(all[place], all[random_.below(place + 1)]);
    all.resize(std::min(count_, least + random_.below(most - least + 1)));
    return all;
  }
  std::vector<Literal> literals(int least, int most) {
    std::vector<Literal> chosen;
    for (const int variable : variables(least, most))
      chosen.push_back({variable, random_.below(domain(variable))});
    return chosen;
  }

  void add_table(const std::vector<int>& scope) {
    std::size_t entries = 1;
    for (const int variable : scope) entries *= domain(variable);
    std::vector<double> scores(entries);
    for (double& entry : scores)
      entry = entries > 2 && random_.below(12) == 0 ? kImpossible : score();
    model_.add_scores(scope, scores);
  }

  void add_linear() {
    std::vector<Linear::Term> terms;
    std::int64_t sum = 0;
    for (const int variable : variables(2, count_)) {
      const int held = random_.below(domain(variable));
      for (int left = 1 + random_.below(3); left > 0; --left) {
        terms.push_back({{variable, random_.below(domain(variable))}, random_.below(19) - 6});
        sum += terms.back().literal.value == held ? terms.back().weight : 0;
      }
    }
    const int sides = random_.below(3);
    model_.add_linear(terms, sides == 0 ? std::nullopt : std::optional(sum - random_.below(3)),
                      sides == 1 ? std::nullopt : std::optional(sum + random_.below(3)));
  }

  void add_any() {
    switch (random_.below(9)) {
      case 0:
        return add_table(variables(2, 3));
      case 1:
        return model_.add_clause(literals(1, count_));
      case 2:
        if (has_costs_)
          model_.add_clause(literals(random_.below(2) == 0 ? 2 : count_, count_),
                            1 + random_.below(9));
        return;
      case 3:
        return model_.add_at_most_one(literals(2, count_));
      case 4: {
        const int size = domain(0);
        AllDifferent rule{variables(2, std::max(2, size))};
        if (random_.below(3) == 0) rule = {variables(2, count_), {0}};
        return model_.add_constraint({rule});
      }
      case 5: {
        const int least = random_.below(3);
        return model_.add_cardinality(variables(3, count_), {{0, least, least + random_.below(3)},
                                                             {1, 0, 1 + random_.below(4)}});
      }
      case 6: {
        const std::vector<int> clique = variables(2, std::max(2, domain(0)));
        const double penalty = random_.below(3) == 0 ? -2 : kImpossible;
        for (int first = 0; first < clique.size(); ++first) {
          for (int second = 0; second < first; ++second)
            add_disequality(model_, clique[first], clique[second], penalty);
        }
        return;
      }
      default:
        return add_linear();
    }
  }

  Random random_;
  const bool has_costs_;
  int count_ = 0;
  Model model_;
};

}  // namespace

Model random_constrained_model(std::uint64_t seed) {
  return Generator(seed).generate();
}

Model random_colouring(int vertices, int colours, std::uint64_t seed) {
  Random random(seed);
  Model model(CostScale{});
  model.add_variables(vertices, colours);
  for (int first = 0; first < vertices; ++first) {
    for (int second = 0; second < first; ++second) {
      if (random.below(4) > 0) add_disequality(model, first, second, -1 - random.below(2));
    }
  }
  return model;
}

Model random_knapsacks(int items, int knapsacks, std::uint64_t seed) {
  Random random(seed);
  Model model(CostScale{});
  model.add_variables(items, 2);
  for (int item = 0; item < items; ++item) model.add_scores({item}, {-20.0 - random.below(20), 0});
  for (int knapsack = 0; knapsack < knapsacks; ++knapsack) {
    std::vector<Linear::Term> terms(items);
    for (int item = 0; item < items; ++item) terms[item] = {{item, 1}, 1 + random.below(20)};
    model.add_linear(terms, std::nullopt, 5 * items);
  }
  return model;
}

}  // namespace costshift::testing
