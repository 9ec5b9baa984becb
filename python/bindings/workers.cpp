#include "python/bindings/workers.h"

#include <nanobind/nanobind.h>
#include <pthread.h>
#include <tbb/info.h>

#include <algorithm>
#include <atomic>
#include <new>

namespace costshift::python {
namespace {

/// TBB has one pool of workers for the process. A forked child inherits the record of them but not
/// the threads, and so would wake workers that do not exist.
struct Pool {
  std::atomic<int> runs = 0;
  std::atomic<bool> started = false;
  std::atomic<bool> lost = false;
};
constinit Pool pool;

void before_fork() {
  if (!pool.started || pool.lost || pool.runs > 0) return;
  // Fails if another library holds on to the pool. The parent's next run starts new workers.
  tbb::task_scheduler_handle scheduler{tbb::attach{}};
  pool.started = !tbb::finalize(scheduler, std::nothrow);
}

void in_child() {
  pool.lost = pool.started.load();
}

}  // namespace

Workers::Workers(Options& options) {
  [[maybe_unused]] static const int registered = pthread_atfork(before_fork, nullptr, in_child);
  if (pool.lost && options.threads != 1) {
    constexpr const char* kWarning =
        "costshift runs on one thread here, because this process was forked while the worker "
        "threads were in use; start it with the 'spawn' or 'forkserver' method of multiprocessing";
    constexpr int kFramesToCaller = 3;
    if (PyErr_WarnEx(PyExc_RuntimeWarning, kWarning, kFramesToCaller) != 0)
      throw nanobind::python_error();
    options.threads = 1;
    options.use_caller_arena = false;
  }
  // The lowest live cap rules, so none is set that would hold back another run. TBB starts only
  // the workers that an arena asks for.
  constexpr int kLowestCap = 256;
  if (options.threads > tbb::info::default_concurrency()) {
    cap_.emplace(tbb::global_control::max_allowed_parallelism,
                 std::max(*options.threads, kLowestCap));
  }
  ++pool.runs;
  pool.started = true;
}

Workers::~Workers() {
  --pool.runs;
}

}  // namespace costshift::python
