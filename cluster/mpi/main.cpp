// costshift-mpi. The first rank is the program costshift, with the other ranks as its crew.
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

Post* post_to_close = nullptr;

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
  request.crew = &first;
  if (request.action == cli::Request::Action::kSolve && config.cases.empty() &&
      config.query.empty() && config.query_file.empty()) {
    first.take_share(config.options);
  } else if (first.size() > 1) {
    cli::note("warning: only the first rank works on this; the others help with a plain solve");
  }
}

[[noreturn]] void run_first_rank(Post& post, const Survey& survey, int argc, char** argv,
                                 cli::Clock::time_point start) {
  FirstRank first(post, survey.seat,
                  {.on_warning = [](const std::string& text) { cli::note("warning: " + text); },
                   .on_stop_wanted = [] { kill(getpid(), SIGUSR1); }});
  cli::run_program(argc, argv, start,
                   [&](cli::Request& request) { prepare_request(request, first, survey); });
}

[[noreturn]] void run_helper(Post& post, const Survey& survey, cli::Clock::time_point start) {
  // The first rank will say how many threads; this only allows more of them than cores.
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism,
                                    threads_that_fit().value_or(std::max(256, available_cpus())));
  const cli::Watchdog watchdog(start, std::nullopt);
  const std::stop_callback on_signal(watchdog.stop_token(), [&] {
    post.send(kFirstRank, {kNoJob, StopWanted{}});
  });
  serve_as_helper(post, survey.seat);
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
    Post post([&] { return connect_by_mpi(survey); });
    post_to_close = &post;
    std::at_quick_exit([] { post_to_close->close(); });
    if (post.rank() == kFirstRank) run_first_rank(post, survey, argc, argv, start);
    run_helper(post, survey, start);
  } catch (const std::exception& error) {
    cli::note(error.what());
    return cli::kExitFailure;
  }
}
