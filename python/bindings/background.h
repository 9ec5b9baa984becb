#pragma once

#include <nanobind/nanobind.h>

#include <functional>
#include <optional>

#include "costshift/solve.h"

namespace costshift::python {

/// Runs `work` on a thread of its own, while the calling thread releases the GIL and wakes to do
/// what only it should: run Python's signal handlers and call `poll`, which returns whether to go
/// on, and hand events to `on_progress` (unless empty).
///
/// A Python exception from any of these stops the work, and is returned once that has ended, so
/// that what the work achieved is not lost. Exceptions from `work` are thrown.
std::optional<nanobind::python_error> run_in_background(
    const std::function<void(const Control&)>& work, const std::function<bool()>& poll = {},
    const std::function<void(const Progress&)>& on_progress = {});

}  // namespace costshift::python
