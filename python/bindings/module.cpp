// The extension costshift._core. The package in python/costshift is its public face.
#include <exception>

#include "costshift/errors.h"
#include "python/bindings/bindings.h"
#include "python/bindings/shutdown.h"

namespace costshift::python {
namespace {

nb::object python_exception(const char* type, const Error& error) {
  // A message may quote bytes of a file that are not UTF-8.
  const nb::object message = nb::bytes(error.what()).attr("decode")("utf-8", "backslashreplace");
  return nb::module_::import_("costshift._errors").attr(type)(message);
}

void set_error(const nb::object& exception) {
  PyErr_SetObject(exception.type().ptr(), exception.ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    set_error(python_exception("InputError", error));
  } catch (const OptionError& error) {
    set_error(python_exception("OptionError", error));
  } catch (const OutputError& error) {
    set_error(python_exception("OutputError", error));
  } catch (const MemoryLimitError& error) {
    const nb::object exception = python_exception("MemoryLimitError", error);
    exception.attr("largest_z") = error.largest_z();
    set_error(exception);
  } catch (const Error& error) {
    set_error(python_exception("Error", error));
  }
}

}  // namespace
}  // namespace costshift::python

NB_MODULE(_core, module) {
  // Daemon threads and tracebacks may keep models alive until exit, which is no leak.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(costshift::python::translate);
  costshift::python::stop_runs_at_exit();
  costshift::python::bind_model(module);
  costshift::python::bind_sums(module);
  costshift::python::bind_solver(module);
  costshift::python::bind_session(module);
}
