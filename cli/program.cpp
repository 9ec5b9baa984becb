#include "cli/program.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <tbb/global_control.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <csignal>
#include <exception>
#include <new>

#include "cli/commands.h"
#include "cli/terminal.h"
#include "platform/allocator.h"
#include "platform/arena.h"
#include "platform/resources.h"

namespace costshift::cli {
namespace {

/// Lets TBB start more threads than there are cores, if that many are asked for, and keeps their
/// heaps within the memory limit.
tbb::global_control allow_threads(const RunConfig& config) {
  const int threads = usable_threads(config.options);
  if (!config.quiet && threads < config.options.threads.value_or(available_cpus())) {
    note(fmt::format("threads: using {}, as the address space (ulimit -v) has no room for more",
                     threads));
  }
  limit_kept_memory(usable_memory(config.options.memory_limit, threads), threads);
  return {tbb::global_control::max_allowed_parallelism, static_cast<std::size_t>(threads)};
}

void run(const Request& request, Clock::time_point start) {
  switch (request.action) {
    case Request::Action::kPrint:
      return print(request.text);
    case Request::Action::kConvert:
      run_convert(request);
    case Request::Action::kBench:
      run_bench(request, start);
    case Request::Action::kInfo: {
      const tbb::global_control threads = allow_threads(request.config);
      run_info(request, start);
    }
    case Request::Action::kSample: {
      const tbb::global_control threads = allow_threads(request.config);
      run_sample(request, start);
    }
    case Request::Action::kSolve:
    case Request::Action::kMarginals:
    case Request::Action::kPartition:
    case Request::Action::kBound: {
      const tbb::global_control threads = allow_threads(request.config);
      run_query(request, start);
    }
  }
}

[[noreturn]] void fail(const char* message, ExitStatus status) {
  note(message);
  exit_now(status);
}

}  // namespace

void prepare_process() {
  // A closed pipe or a limit on file size is then a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // A closed standard stream would hand its number, and so our messages, to the next file opened.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
#ifdef __GLIBC__
  // Under `ulimit -v`, threads that mostly sleep must not each reserve a heap of their own.
  if (const auto threads = threads_that_fit()) mallopt(M_ARENA_MAX, *threads);
#endif
}

void run_program(int argc, const char* const* argv, Clock::time_point start,
                 const std::function<void(Request&)>& adjust) {
  try {
    Request request = parse_arguments(argc, argv);
    if (adjust) adjust(request);
    run(request, start);
    exit_now(kExitResult);
  } catch (const InputError& error) {
    fail(error.what(), kExitWrongInput);
  } catch (const OptionError& error) {
    fail(error.what(), kExitWrongInput);
  } catch (const MemoryLimitError& error) {
    fail(error.what(), kExitOverMemory);
  } catch (const std::bad_alloc&) {
    fail("the system ran out of memory; try a lower --memory-limit", kExitOverMemory);
  } catch (const std::exception& error) {
    fail(error.what(), kExitFailure);
  }
}

}  // namespace costshift::cli
