// A Model as plain Python values, for pickle and copy. Pickles are stored, so later versions of the
// state must go on reading this one.

#include <bit>
#include <cstring>
#include <new>
#include <utility>

#include "costshift/errors.h"
#include "python/bindings/bindings.h"

namespace costshift::python {
namespace {

constexpr int kStateVersion = 1;
static_assert(std::endian::native == std::endian::little, "scores are stored little-endian");

// Names need not be UTF-8.
nb::bytes to_bytes(const std::string& name) {
  return nb::bytes(name.data(), name.size());
}

std::string from_bytes(nb::handle name) {
  const auto bytes = nb::cast<nb::bytes>(name);
  return {bytes.c_str(), bytes.size()};
}

nb::tuple variable_state(const Model& model, int variable) {
  const int size = model.domain_sizes()[variable];
  nb::list states;
  if (model.has_state_names(variable)) {
    for (int value = 0; value < size; ++value)
      states.append(to_bytes(model.state_name(variable, value)));
  }
  return nb::make_tuple(
      size, to_bytes(model.has_name(variable) ? model.variable_name(variable) : ""), states);
}

void add_variable_from(nb::handle state, Model& model) {
  std::vector<std::string> states;
  for (const nb::handle name : nb::cast<nb::list>(state[2])) states.push_back(from_bytes(name));
  model.add_variable(nb::cast<int>(state[0]), from_bytes(state[1]), std::move(states));
}

nb::bytes to_bytes(std::span<const double> numbers) {
  return nb::bytes(numbers.data(), numbers.size_bytes());
}

/// The scope and the scores, and then the natural logarithms if the model keeps them.
nb::tuple factor_state(const Model& model, int index) {
  const Factor factor = model.factor(index);
  const std::vector scope(factor.scope.begin(), factor.scope.end());
  const std::span<const double> natural = model.natural_logarithms(index);
  return natural.empty() ? nb::make_tuple(scope, to_bytes(factor.scores))
                         : nb::make_tuple(scope, to_bytes(factor.scores), to_bytes(natural));
}

void add_factor_from(nb::handle state, Model& model) {
  const bool is_natural = nb::len(state) > 2;
  const auto bytes = nb::cast<nb::bytes>(state[is_natural ? 2 : 1]);
  std::vector<double> scores(bytes.size() / sizeof(double));
  if (!scores.empty()) std::memcpy(scores.data(), bytes.c_str(), scores.size() * sizeof(double));
  (model.*(is_natural ? &Model::add_natural_logarithms : &Model::add_scores))(
      nb::cast<std::vector<int>>(state[0]), std::move(scores));
}

nb::dict state_of(const Model& model) {
  nb::list variables;
  for (int index = 0; index < model.variable_count(); ++index)
    variables.append(variable_state(model, index));
  nb::list factors;
  for (int index = 0; index < model.factor_count(); ++index)
    factors.append(factor_state(model, index));
  nb::dict state;
  state["version"] = kStateVersion;
  state["variables"] = variables;
  state["factors"] = factors;
  state["visible"] = model.visible_variable_count();
  if (const auto& scale = model.cost_scale()) {
    state["cost_scale"] = nb::make_tuple(scale->decimals, scale->maximise, scale->forbidden_score);
  }
  return state;
}

Model model_from(const nb::dict& state) {
  if (nb::cast<int>(state["version"]) != kStateVersion) {
    throw InputError("this model was pickled by a later release of costshift");
  }
  Model model;
  for (const nb::handle variable : nb::cast<nb::list>(state["variables"]))
    add_variable_from(variable, model);
  for (const nb::handle factor : nb::cast<nb::list>(state["factors"]))
    add_factor_from(factor, model);
  model.hide_variables(nb::cast<int>(state["visible"]));
  if (state.contains("cost_scale")) {
    const nb::object scale = state["cost_scale"];
    model.set_cost_scale(
        {nb::cast<int>(scale[0]), nb::cast<bool>(scale[1]), nb::cast<double>(scale[2])});
  }
  return model;
}

}  // namespace

void bind_pickling(nb::class_<Model>& type) {
  type.def("__getstate__", state_of).def("__setstate__", [](Model& unborn, const nb::dict& state) {
    new (&unborn) Model(model_from(state));
  });
}

}  // namespace costshift::python
