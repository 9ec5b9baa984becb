#include "report/rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "costshift/report.h"
#include "graph/constraints/properties.h"
#include "graph/constraints/wording.h"
#include "report/json_object.h"

namespace costshift {
namespace {

/// Users count a chain of tables as one factor.
int visible_index(const Model& model, int factor) {
  const auto is_earlier = [&](int definition) { return definition < factor; };
  return factor - static_cast<int>(std::ranges::count_if(model.definitions(), is_earlier));
}

/// The visible variables of a factor, and of the chain that it ends.
std::vector<int> visible_scope(const Model& model, int factor) {
  std::set<int> variables(model.scope(factor).begin(), model.scope(factor).end());
  while (!variables.empty() && *variables.rbegin() >= model.visible_variable_count()) {
    const int hidden = *variables.rbegin();
    const auto inputs = model.scope(model.definitions()[hidden - model.visible_variable_count()]);
    variables.insert(inputs.begin(), inputs.end());
    variables.erase(hidden);
  }
  return {variables.begin(), variables.end()};
}

std::string_view factor_name(const Model& model, int factor) {
  const auto found = model.factor_names().find(factor);
  return found == model.factor_names().end() ? std::string_view() : found->second;
}

void write_rule(report::TextBuffer& out, const Model& model, const HardRule& rule) {
  report::JsonObject object(out);
  std::string_view name;
  std::vector<int> variables;
  if (rule.kind == HardRule::Kind::kConstraint) {
    const Constraint& constraint = model.constraints()[rule.index];
    object.add("kind", kind_of(constraint)).add("index", rule.index);
    name = constraint.name;
    variables = variables_of(constraint);
  } else if (rule.kind == HardRule::Kind::kFactor) {
    object.add("kind", "factor").add("index", visible_index(model, rule.index));
    name = factor_name(model, rule.index);
    variables = visible_scope(model, rule.index);
  } else {
    object.add("kind", "cost_limit").add_null("index");
  }
  name.empty() ? object.add_null("name") : object.add("name", name);
  report::write_json_numbers(object.key("variables"), variables);
  object.add("description", describe_rule(model, rule)).close();
}

}  // namespace

std::string describe_rule(const Model& model, const HardRule& rule) {
  if (rule.kind == HardRule::Kind::kConstraint) return describe_constraint(model, rule.index);
  if (rule.kind == HardRule::Kind::kCostLimit) {
    const CostScale scale = model.cost_scale().value_or(CostScale());
    return fmt::format("a total cost {} {}", scale.maximise ? "above" : "below",
                       format_cost(scale, scale.forbidden_score));
  }
  const std::string_view name = factor_name(model, rule.index);
  return fmt::format(
      "factor {} over {}",
      name.empty() ? std::to_string(visible_index(model, rule.index)) : fmt::format("'{}'", name),
      list_variables(model, visible_scope(model, rule.index)));
}

std::vector<int> report::own_factors(const Model& model) {
  std::vector<bool> is_definition(model.factor_count());
  for (const int factor : model.definitions()) is_definition[factor] = true;
  std::vector<int> factors;
  for (int factor = 0; factor < model.factor_count(); ++factor) {
    if (!is_definition[factor]) factors.push_back(factor);
  }
  return factors;
}

void report::write_rules(TextBuffer& out, const Model& model, std::span<const HardRule> rules) {
  write_json_list(out, rules, [&](const HardRule& rule) { write_rule(out, model, rule); });
}

}  // namespace costshift
