#pragma once

// Every file must see the same type conversions, so they are all included here.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "costshift/model.h"

namespace costshift::python {

namespace nb = nanobind;

/// The class Model, and the functions that read and write files.
void bind_model(nb::module_& module);

/// The factors as Python counts them: all but those that define hidden variables.
std::vector<int> own_factors(const Model& model);

/// Numbers as bytes, for `numpy.frombuffer`.
template <typename Number>
nb::bytearray as_bytes(const std::vector<Number>& numbers) {
  return nb::bytearray(numbers.data(), numbers.size() * sizeof(Number));
}

/// What pickle and copy need of the class Model.
void bind_pickling(nb::class_<Model>& type);

/// The methods of the class Model that add constraints, and the constraints as a pickle holds them.
void bind_constraints(nb::class_<Model>& type);
nb::list constraint_states(const Model& model);
void add_constraints_from(const nb::list& states, Model& model);

/// The functions that run the solver.
void bind_solver(nb::module_& module);

/// Questions, and the functions that sum and sample.
void bind_sums(nb::module_& module);

void bind_session(nb::module_& module);

}  // namespace costshift::python
