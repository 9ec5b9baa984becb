// Constraints from and to plain Python values: for the methods that add them, and for pickles.

#include <tuple>
#include <utility>

#include "python/bindings/bindings.h"

namespace costshift::python {
namespace {

using Pairs = std::vector<std::tuple<int, int>>;
using Terms = std::vector<std::tuple<int, int, std::int64_t>>;
using Counts = std::vector<std::tuple<int, int, int>>;
using Bound = std::optional<std::int64_t>;

std::string name_in(const nb::bytes& name) {
  return {name.c_str(), name.size()};
}

std::vector<Literal> literals_in(const Pairs& pairs) {
  std::vector<Literal> literals;
  for (const auto& [variable, value] : pairs) literals.push_back({variable, value});
  return literals;
}

void add_linear(Model& model, const Terms& given, Bound at_least, Bound at_most,
                const nb::bytes& name) {
  std::vector<Linear::Term> terms;
  for (const auto& [variable, value, weight] : given) terms.push_back({{variable, value}, weight});
  model.add_linear(std::move(terms), at_least, at_most, name_in(name));
}

void add_all_different(Model& model, std::vector<int> variables, std::vector<int> excepted,
                       const nb::bytes& name) {
  model.add_constraint({AllDifferent{std::move(variables), std::move(excepted)}, name_in(name)});
}

void add_cardinality(Model& model, std::vector<int> variables, const Counts& given,
                     const nb::bytes& name) {
  std::vector<Cardinality::Count> counts;
  for (const auto& [value, at_least, at_most] : given) counts.push_back({value, at_least, at_most});
  model.add_cardinality(std::move(variables), std::move(counts), name_in(name));
}

nb::tuple rule_state(const Linear& rule, const nb::bytes& name) {
  Terms terms;
  for (const auto& [literal, weight] : rule.terms) {
    terms.emplace_back(literal.variable, literal.value, weight);
  }
  return nb::make_tuple("linear", name, terms, rule.at_least, rule.at_most);
}

nb::tuple rule_state(const AllDifferent& rule, const nb::bytes& name) {
  return nb::make_tuple("all_different", name, rule.variables, rule.excepted_values);
}

nb::tuple rule_state(const Cardinality& rule, const nb::bytes& name) {
  Counts counts;
  for (const auto& [value, at_least, at_most] : rule.counts) {
    counts.emplace_back(value, at_least, at_most);
  }
  return nb::make_tuple("cardinality", name, rule.variables, counts);
}

}  // namespace

nb::list constraint_states(const Model& model) {
  nb::list states;
  for (const Constraint& constraint : model.constraints()) {
    const nb::bytes name(constraint.name.data(), constraint.name.size());
    states.append(
        std::visit([&](const auto& rule) { return rule_state(rule, name); }, constraint.rule));
  }
  return states;
}

void add_constraints_from(const nb::list& states, Model& model) {
  using Indices = std::vector<int>;
  for (const nb::handle state : states) {
    const auto kind = nb::cast<std::string>(state[0]);
    const auto name = nb::cast<nb::bytes>(state[1]);
    if (kind == "linear") {
      add_linear(model, nb::cast<Terms>(state[2]), nb::cast<Bound>(state[3]),
                 nb::cast<Bound>(state[4]), name);
    } else if (kind == "all_different") {
      add_all_different(model, nb::cast<Indices>(state[2]), nb::cast<Indices>(state[3]), name);
    } else {
      add_cardinality(model, nb::cast<Indices>(state[2]), nb::cast<Counts>(state[3]), name);
    }
  }
}

void bind_constraints(nb::class_<Model>& type) {
  type.def("add_clause",
           [](Model& model, const Pairs& literals, double cost, const nb::bytes& name) {
             model.add_clause(literals_in(literals), cost, name_in(name));
           })
      .def("add_at_most_one",
           [](Model& model, const Pairs& literals, const nb::bytes& name) {
             model.add_at_most_one(literals_in(literals), name_in(name));
           })
      .def("add_linear", add_linear, nb::arg("terms"), nb::arg("at_least").none(),
           nb::arg("at_most").none(), nb::arg("name"))
      .def("add_all_different", add_all_different)
      .def("add_cardinality", add_cardinality)
      .def("constraint_count", [](const Model& model) { return model.constraints().size(); });
}

}  // namespace costshift::python
