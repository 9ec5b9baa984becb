// A Model as plain Python values, for pickle and copy. Pickles are stored, so later versions of the
// state must go on reading this one.

#include <algorithm>
#include <bit>
#include <cstring>
#include <new>
#include <unordered_map>
#include <utility>

#include "costshift/errors.h"
#include "python/bindings/bindings.h"

namespace costshift::python {
namespace {

/// Version 2 adds weights, 3 constraints, and 4 wide noisy nodes. A model is written in the first
/// version that holds it.
constexpr int kStateVersion = 4;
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

/// The scope and the scores. Then come the natural logarithms if the model keeps them, or else the
/// weight and whether it rounds. Factors that share a potential share its bytes, which pickle
/// writes once.
nb::list factor_states(const Model& model) {
  std::unordered_map<const double*, nb::bytes> written;
  nb::list states;
  for (int index = 0; index < model.factor_count(); ++index) {
    const std::vector scope(model.scope(index).begin(), model.scope(index).end());
    const WeightedPotential& table = model.stored_table(index);
    const auto [known, is_new] = written.try_emplace(table.potential.data());
    if (is_new) known->second = to_bytes(std::span<const double>(table.potential));
    const nb::bytes& scores = known->second;
    const std::span<const double> natural = model.natural_logarithms(index);
    states.append(!table.is_plain() ? nb::make_tuple(scope, scores, table.weight, table.is_rounded)
                  : natural.empty() ? nb::make_tuple(scope, scores)
                                    : nb::make_tuple(scope, scores, to_bytes(natural)));
  }
  return states;
}

std::vector<double> numbers_in(nb::handle state) {
  const auto bytes = nb::cast<nb::bytes>(state);
  std::vector<double> numbers(bytes.size() / sizeof(double));
  if (!numbers.empty()) std::memcpy(numbers.data(), bytes.c_str(), numbers.size() * sizeof(double));
  return numbers;
}

nb::list noisy_states(const Model& model) {
  nb::list states;
  for (const NoisyNode& node : model.noisy_nodes()) {
    states.append(nb::make_tuple(node.child, node.parents, to_bytes(node.draws), node.lowest_wins,
                                 node.factor, node.place));
  }
  return states;
}

void add_noisy_nodes_from(const nb::list& states, Model& model) {
  for (const nb::handle state : states) {
    NoisyNode node{nb::cast<int>(state[0]),
                   nb::cast<std::vector<int>>(state[1]),
                   numbers_in(state[2]),
                   nb::cast<bool>(state[3]),
                   nb::cast<std::optional<int>>(state[4]),
                   nb::cast<std::optional<int>>(state[5])};
    const auto add = node.factor ? &Model::declare_noisy_node : &Model::add_noisy_node;
    (model.*add)(std::move(node));
  }
}

void add_factors_from(const nb::list& states, Model& model) {
  std::unordered_map<const void*, Potential> read;
  for (const nb::handle state : states) {
    auto scope = nb::cast<std::vector<int>>(state[0]);
    if (nb::len(state) == 3) {
      model.add_natural_logarithms(std::move(scope), numbers_in(state[2]));
      continue;
    }
    const auto [known, is_new] = read.try_emplace(nb::object(state[1]).ptr());
    if (is_new) known->second = numbers_in(state[1]);
    WeightedPotential table{known->second};
    if (nb::len(state) > 3)
      table = {known->second, nb::cast<double>(state[2]), nb::cast<bool>(state[3])};
    model.add_weighted_potential(scope, table);
  }
}

nb::dict state_of(const Model& model) {
  nb::list variables;
  for (int index = 0; index < model.variable_count(); ++index)
    variables.append(variable_state(model, index));
  nb::dict state;
  state["version"] =
      std::ranges::all_of(model.stored_tables(), &WeightedPotential::is_plain) ? 1 : 2;
  if (!model.constraints().empty()) {
    state["version"] = 3;
    state["constraints"] = constraint_states(model);
  }
  if (!model.noisy_nodes().empty()) state["noisy_nodes"] = noisy_states(model);
  if (model.has_wide_noisy_nodes()) state["version"] = 4;
  if (!model.factor_names().empty()) {  // a release that knows none loses nothing else
    nb::list names;
    for (const auto& [factor, name] : model.factor_names())
      names.append(nb::make_tuple(factor, to_bytes(name)));
    state["factor_names"] = names;
  }
  state["variables"] = variables;
  state["factors"] = factor_states(model);
  state["visible"] = model.visible_variable_count();
  if (const auto& scale = model.cost_scale()) {
    state["cost_scale"] = nb::make_tuple(scale->decimals, scale->maximise, scale->forbidden_score);
  }
  return state;
}

Model model_from(const nb::dict& state) {
  if (nb::cast<int>(state["version"]) > kStateVersion) {
    throw InputError("this model was pickled by a later release of costshift");
  }
  Model model;
  for (const nb::handle variable : nb::cast<nb::list>(state["variables"]))
    add_variable_from(variable, model);
  add_factors_from(nb::cast<nb::list>(state["factors"]), model);
  if (state.contains("noisy_nodes"))
    add_noisy_nodes_from(nb::cast<nb::list>(state["noisy_nodes"]), model);
  model.hide_variables(nb::cast<int>(state["visible"]));
  if (state.contains("constraints"))
    add_constraints_from(nb::cast<nb::list>(state["constraints"]), model);
  if (state.contains("factor_names")) {
    for (const nb::handle pair : nb::cast<nb::list>(state["factor_names"])) {
      model.name_factor(nb::cast<int>(pair[0]), from_bytes(pair[1]));
    }
  }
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
