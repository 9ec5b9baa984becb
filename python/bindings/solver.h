#pragma once

#include <functional>
#include <optional>

#include "costshift/solve.h"
#include "python/bindings/bindings.h"

// What the functions that run the solver share.
namespace costshift::python {

/// As `run_in_background`, for Python's callables or None. Returns the exception that cut the work
/// short, or None.
nb::object run_watched(const Model& model, const std::function<void(const Control&)>& work,
                       const nb::object& should_stop, const nb::object& on_progress);

/// The fields of costshift.SumResult, with all probabilities of a kind in one run of bytes.
nb::dict sum_fields(const Model& model, const SumResult& result);

/// The result's JSON and its order.
nb::tuple result_fields(const Model& model, const Options& options, const Result& result);

}  // namespace costshift::python
