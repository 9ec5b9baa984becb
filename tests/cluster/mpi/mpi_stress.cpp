// Under mpirun: solves seeded models on all ranks, and checks each against exact elimination.
// COSTSHIFT_MODELS sets how many.
#include <cstdio>

#include "cluster/mpi/mpi_link.h"
#include "tests/support/cluster_stress.h"

namespace costshift::cluster {
namespace {

int stress_over_mpi() {
  Survey survey;
  testing::Tally tally;
  Communicator communicator(
      [&] {
        return std::make_unique<testing::TappedLink>(
            connect_by_mpi(survey), [&](const Message& message) { tally.add(message); });
      },
      1 << 13);
  if (communicator.rank() != kFirstRank) {
    serve_as_helper(communicator, survey.placement);
    return 0;
  }
  FirstRank first(communicator, survey.placement, {});
  const int count = testing::from_environment("COSTSHIFT_MODELS", 40);
  for (int seed = 0; seed < count; ++seed)
    testing::stress_cluster(1000 * communicator.size() + seed, first);
  std::printf("%d models agree on %d ranks; the first took back %d tasks and %d leases\n", count,
              communicator.size(), tally.of<TaskReturned>(), tally.of<LeaseReturned>());
  const bool was_helped = tally.of<TaskReturned>() + tally.of<LeaseReturned>() > 0;
  return was_helped == (communicator.size() > 1) && tally.of<Trouble>() == 0 ? 0 : 1;
}

}  // namespace
}  // namespace costshift::cluster

int main() {
  try {
    return costshift::cluster::stress_over_mpi();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
