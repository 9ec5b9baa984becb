#pragma once

// Python may exit while a daemon thread is in a run. From then on, it ends any other thread that
// asks for the GIL, by unwinding its stack. C++ frames cannot take that: the process would abort,
// or touch Python's objects without the GIL. So such a thread is left waiting for good instead, as
// Python itself does from 3.14 on, and its run is stopped before the libraries are torn down.

#include <nanobind/nanobind.h>

#include <stop_token>

namespace costshift::python {

/// Called once, on import.
void stop_runs_at_exit();

/// Releases the GIL for as long as it lives.
class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked();

 private:
  PyThreadState* state_;
};

/// Calls Python code, with one argument or none. Such code may release the GIL at any point.
nanobind::object call_python(nanobind::handle function, nanobind::handle argument = {});

/// Marks work that runs without the GIL. An exiting process waits briefly for it to end.
class NativeWork {
 public:
  NativeWork();
  NativeWork(const NativeWork&) = delete;
  NativeWork& operator=(const NativeWork&) = delete;
  ~NativeWork();
};

/// Is requested once Python has shut down. Register callbacks with it only under the GIL, so that
/// no fork finds it locked.
std::stop_token exit_token();

}  // namespace costshift::python
