#include "python/bindings/shutdown.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace costshift::python {
namespace {

namespace nb = nanobind;

struct Activity {
  std::atomic<int> works = 0;
  std::stop_source exiting;
};

/// Is never freed, since threads may use it until the process is gone.
constinit Activity* activity = nullptr;

/// A forked child calls this too: it has none of the threads that its parent's record counts.
void start_record() {
  activity = new Activity;
}

void stop_and_wait() {
  // A read from a silent pipe hears no stop, and must not keep the process alive.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(2);
  activity->exiting.request_stop();
  while (activity->works > 0 && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

/// `call` is one call of Python's C interface, which throws nothing. So whatever is caught here is
/// the unwinding of `pthread_exit`.
template <class Call>
auto call_or_wait_for_good(const Call& call) {
  try {
    return call();
  } catch (...) {
    for (;;) pause();
  }
}

}  // namespace

void stop_runs_at_exit() {
  start_record();
  pthread_atfork(nullptr, nullptr, start_record);
  // Not the module atexit: its other functions may still start runs, or wait for their threads.
  Py_AtExit(stop_and_wait);
}

Unlocked::~Unlocked() {
  call_or_wait_for_good([this] { PyEval_RestoreThread(state_); });
}

nb::object call_python(nb::handle function, nb::handle argument) {
  PyObject* const result = call_or_wait_for_good(
      [&] { return PyObject_CallFunctionObjArgs(function.ptr(), argument.ptr(), nullptr); });
  if (result == nullptr) throw nb::python_error();
  return nb::steal(result);
}

NativeWork::NativeWork() {
  ++activity->works;
}

NativeWork::~NativeWork() {
  --activity->works;
}

std::stop_token exit_token() {
  return activity->exiting.get_token();
}

}  // namespace costshift::python
