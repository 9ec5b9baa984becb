// How a model checks and takes constraints, and clauses that have a cost.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "costshift/errors.h"
#include "costshift/model.h"
#include "graph/constraints/properties.h"
#include "graph/cost_units.h"
#include "graph/potentials/clause.h"
#include "graph/potentials/linear_sum.h"
#include "graph/problem.h"

namespace costshift {
namespace {

class RuleChecker {
 public:
  RuleChecker(const Model& model, const Constraint& constraint)
      : model_(model), constraint_(constraint) {}

  void check() const { std::visit(*this, constraint_.rule); }

  void operator()(const Linear& rule) const {
    std::int64_t magnitude = 0;
    for (const auto& [literal, weight] : rule.terms) {
      check_variable(literal.variable);
      const int domain = model_.domain_sizes()[literal.variable];
      if (literal.value < 0 || literal.value >= domain) {
        fail(fmt::format("gives variable {} the value {}, expected 0 to {}",
                         model_.variable_name(literal.variable), literal.value, domain - 1));
      }
      if (is_too_large(weight) || is_too_large(magnitude + std::abs(weight))) {
        fail("has weights whose magnitudes sum to more than 2^50");
      }
      magnitude += std::abs(weight);
    }
    if (!rule.at_least && !rule.at_most) fail("has no bound, expected at_least or at_most");
    for (const std::int64_t bound : {rule.at_least.value_or(0), rule.at_most.value_or(0)}) {
      if (is_too_large(bound)) fail(fmt::format("has the bound {}, expected -2^50 to 2^50", bound));
    }
    if (rule.at_least && rule.at_most && *rule.at_least > *rule.at_most) {
      fail(fmt::format("asks for at least {} and at most {}", *rule.at_least, *rule.at_most));
    }
  }

  void operator()(const AllDifferent& rule) const {
    check_values(rule.variables, rule.excepted_values);
  }

  void operator()(const Cardinality& rule) const {
    std::vector<int> values;
    for (const auto& [value, at_least, at_most] : rule.counts) {
      values.push_back(value);
      if (at_least >= 0 && at_least <= at_most) continue;
      fail(fmt::format("asks for the value {} at least {} and at most {} times", value, at_least,
                       at_most));
    }
    check_values(rule.variables, values);
  }

  [[noreturn]] void fail(std::string_view problem) const {
    std::string kind(kind_of(constraint_));
    std::ranges::replace(kind, '_', '-');
    const std::string name = constraint_.name.empty() ? "" : fmt::format(" '{}'", constraint_.name);
    throw InputError(
        fmt::format("the {}{}{} {}", kind, kind == "clause" ? "" : " constraint", name, problem));
  }

 private:
  static bool is_too_large(std::int64_t number) {
    return number > kLargestLinearSum || number < -kLargestLinearSum;
  }

  void check_variable(int variable) const {
    if (variable >= 0 && variable < model_.visible_variable_count()) return;
    fail(fmt::format("names variable {}, but the model has {} variables", variable,
                     model_.visible_variable_count()));
  }

  void check_values(std::span<const int> variables, std::span<const int> values) const {
    int largest_domain = 0;
    for (const int variable : variables) {
      check_variable(variable);
      largest_domain = std::max(largest_domain, model_.domain_sizes()[variable]);
    }
    if (const auto repeat = find_repeat(variables)) {
      fail(fmt::format("names variable {} twice", model_.variable_name(*repeat)));
    }
    for (const int value : values) {
      if (value >= 0 && value < largest_domain) continue;
      fail(fmt::format("names the value {}, which none of its variables has", value));
    }
    if (const auto repeat = find_repeat(values)) {
      fail(fmt::format("names the value {} twice", *repeat));
    }
  }

  const Model& model_;
  const Constraint& constraint_;
};

/// Sorted, each literal once, and with the weight 1.
std::vector<Linear::Term> unit_terms(std::vector<Literal> literals) {
  std::ranges::sort(literals, {}, [](Literal one) { return std::pair(one.variable, one.value); });
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  std::vector<Linear::Term> terms;
  terms.reserve(literals.size());
  for (const Literal literal : literals) terms.push_back({literal});
  return terms;
}

void add_soft_clause(Model& model, const Linear& clause, double falsified) {
  const LinearSum sum(clause, model.domain_sizes(), falsified);
  if (sum.always_holds() || falsified == 0) return;
  if (sum.scope().size() < clause.terms.size()) {  // a `Clause` has one value for each variable
    return DecisionDiagram(sum, sum.domains()).add_to(model, sum.scope());
  }
  std::vector<int> values;
  values.reserve(clause.terms.size());
  for (const Linear::Term& term : clause.terms) values.push_back(term.literal.value);
  DecisionDiagram(Clause(std::move(values), falsified), sum.domains()).add_to(model, sum.scope());
}

}  // namespace

void Model::add_constraint(Constraint constraint) {
  RuleChecker(*this, constraint).check();
  constraint_bytes_ += heap_bytes(constraints_.emplace_back(std::move(constraint)));
}

void Model::add_clause(std::vector<Literal> literals, double cost, std::string name) {
  Constraint clause{Linear{unit_terms(std::move(literals)), 1}, std::move(name)};
  const CostScale scale = cost_scale_.value_or(CostScale());
  if (cost == INFINITY || (scale.maximise && cost == -INFINITY)) {
    return add_constraint(std::move(clause));
  }
  const RuleChecker checker(*this, clause);
  checker.check();
  if (!cost_scale_) checker.fail("has a cost, but this model holds probabilities");
  const double score = cost * score_per_cost(scale);
  if (!std::isfinite(score) || !is_nearly_whole(score)) {
    checker.fail(fmt::format("has the cost {}, expected inf or a cost with {} decimals", cost,
                             scale.decimals));
  }
  add_soft_clause(*this, std::get<Linear>(clause.rule), std::round(score));
}

void Model::add_at_most_one(std::vector<Literal> literals, std::string name) {
  add_linear(unit_terms(std::move(literals)), std::nullopt, 1, std::move(name));
}

void Model::add_all_different(std::vector<int> variables, std::string name) {
  add_constraint({AllDifferent{std::move(variables)}, std::move(name)});
}

void Model::add_linear(std::vector<Linear::Term> terms, std::optional<std::int64_t> at_least,
                       std::optional<std::int64_t> at_most, std::string name) {
  add_constraint({Linear{std::move(terms), at_least, at_most}, std::move(name)});
}

void Model::add_cardinality(std::vector<int> variables, std::vector<Cardinality::Count> counts,
                            std::string name) {
  add_constraint({Cardinality{std::move(variables), std::move(counts)}, std::move(name)});
}

void Model::remove_constraints() {
  constraints_ = std::vector<Constraint>();
  constraint_bytes_ = 0;
}

}  // namespace costshift
