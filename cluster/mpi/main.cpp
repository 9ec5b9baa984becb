// costshift-mpi. The first rank is the program costshift, with the other ranks as its helpers.
#include <fmt/core.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "cli/commands.h"
#include "cli/program.h"
#include "cli/terminal.h"
#include "cluster/first_rank.h"
#include "cluster/helper.h"
#include "cluster/mpi/mpi_link.h"

namespace costshift::cluster {
namespace {

Communicator* communicator_to_close = nullptr;

void prepare_request(cli::Request& request, FirstRank& first, const Survey& survey) {
  if (survey.has_mixed_releases)
    throw Error("the ranks are of different releases of costshift-mpi");
  if (request.action == cli::Request::Action::kPrint) return;
  RunConfig& config = request.config;
  if (survey.confined_machines > 0 && !config.options.threads) {
    cli::note(fmt::format(
        "warning: on {} machine{}, ranks are confined to some of the cores; give mpirun "
        "--bind-to none",
        survey.confined_machines, survey.confined_machines == 1 ? "" : "s"));
  }
  request.helper_ranks = &first;
  if (request.action == cli::Request::Action::kSolve && config.cases.empty() &&
      config.query.empty() && config.query_file.empty()) {
    first.take_share(config.options);
  } else if (first.size() > 1) {
    cli::note("warning: only the first rank works on this; the others help with a plain solve");
  }
}

[[noreturn]] void run_first_rank(Communicator& communicator, const Survey& survey, int argc,
                                 char** argv, cli::Clock::time_point start) {
  FirstRank first(communicator, survey.placement,
                  {.on_warning = [](const std::string& text) { cli::note("warning: " + text); },
                   .on_stop_wanted = [] { kill(getpid(), SIGUSR1); }});
  cli::run_program(argc, argv, start,
                   [&](cli::Request& request) { prepare_request(request, first, survey); });
}

[[noreturn]] void run_helper(Communicator& communicator, const Survey& survey,
                             cli::Clock::time_point start) {
  // The first rank will say how many threads; this only allows more of them than cores.
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                    threads_that_fit().value_or(std::max(256, available_cpus())));
  const cli::Watchdog watchdog(start, std::nullopt);
  const std::stop_callback on_signal(watchdog.stop_token(), [&] {
    communicator.send(kFirstRank, {kNoJob, StopWanted{}});
  });
  serve_as_helper(communicator, survey.placement);
  cli::exit_now(cli::kExitResult);
}

}  // namespace
}  // namespace costshift::cluster

int main(int argc, char** argv) {
  using namespace costshift;
  using namespace costshift::cluster;
  const cli::Clock::time_point start = cli::Clock::now();
  cli::prepare_process();
  cli::block_stop_signals();  // before MPI starts its threads
  try {
    Survey survey;
    Communicator communicator([&] { return connect_by_mpi(survey); });
    communicator_to_close = &communicator;
    std::at_quick_exit([] { communicator_to_close->close(); });
    if (communicator.rank() == kFirstRank) run_first_rank(communicator, survey, argc, argv, start);
    run_helper(communicator, survey, start);
  } catch (const std::exception& error) {
    cli::note(error.what());
    return cli::kExitFailure;
  }
}
