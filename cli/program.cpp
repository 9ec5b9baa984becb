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
#include "platform/arena.h"
#include "platform/resources.h"

namespace costshift::cli {
namespace {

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

/// Lets TBB start more threads than there are cores, if that many are asked for.
tbb::global_control allow_threads(const RunConfig& config) {
  const int threads = usable_threads(config.options);
  if (!config.quiet && threads < config.options.threads.value_or(available_cpus())) {
    note(fmt::format("threads: using {}, as the address space (ulimit -v) has no room for more",
                     threads));
  }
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
    case Request::Action::kSolve:
    case Request::Action::kMarginals:
    case Request::Action::kPartition:
    case Request::Action::kBound: {
      const tbb::global_control threads = allow_threads(request.config);
      run_query(request, start);
    }
  }
}

int fail(const char* message, ExitStatus status) {
  note(message);
  return status;
}

}  // namespace
}  // namespace costshift::cli

int main(int argc, char** argv) {
  using namespace costshift;
  using namespace costshift::cli;
  const Clock::time_point start = Clock::now();
  prepare_process();
  try {
    run(parse_arguments(argc, argv), start);
    return kExitResult;
  } catch (const InputError& error) {
    return fail(error.what(), kExitWrongInput);
  } catch (const OptionError& error) {
    return fail(error.what(), kExitWrongInput);
  } catch (const MemoryLimitError& error) {
    return fail(error.what(), kExitOverMemory);
  } catch (const std::bad_alloc&) {
    return fail("the system ran out of memory; try a lower --memory-limit", kExitOverMemory);
  } catch (const std::exception& error) {
    return fail(error.what(), kExitFailure);
  }
}
