#include <gmock/gmock.h>
#include <tbb/global_control.h>

#include "tests/support/cluster_stress.h"
#include "tests/support/random_models.h"

namespace costshift::cluster {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Cluster, AgreesWithVariableElimination) {
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 8);
  testing::ThreadCluster cluster(3);
  const int count = testing::from_environment("COSTSHIFT_MODELS", 160 / testing::kThinning);
  for (int seed = 0; seed < count; ++seed) {
    testing::stress_cluster(seed, cluster.first(), seed % 3 == 0 ? 2 : 1);
  }
  EXPECT_GT(cluster.tally.of<TaskReturned>(), 0);
  EXPECT_GT(cluster.tally.of<Gossip>(), 0);
  EXPECT_GT(cluster.tally.of<LeaseReturned>(), 0);
  EXPECT_EQ(cluster.warnings, 0);
}

/// Far beyond any proof. It stops once `is_enough`.
Result solve_until(testing::ThreadCluster& cluster, Options options,
                   const std::function<bool()>& is_enough) {
  std::stop_source stop;
  options.threads = 1;
  options.memory_limit = 1 << 28;
  cluster.first().take_share(options);
  Control control;
  control.on_progress = [&](const Progress&) {
    if (is_enough()) stop.request_stop();
  };
  control.stop = stop.get_token();
  control.crew = &cluster.first();
  return solve(testing::spin_glass(40, 40, 1), options, {}, control);
}

Options weak_heuristic() {
  Options options;
  options.heuristic = Heuristic::kMbe;
  options.z = 2;
  return options;
}

TEST(Cluster, HelpersFindOrdersAndAssignments) {
  testing::ThreadCluster cluster(2, [](Message& message) {
    if (auto* risen = message.as<CutoffRose>()) risen->cutoff = kImpossible;
  });
  const Result result = solve_until(cluster, {}, [&] {
    return cluster.tally.of<OrderFound>() > 0 && cluster.tally.of<AssignmentFound>() > 0;
  });
  EXPECT_EQ(result.internal_error, "");
  EXPECT_FALSE(result.solutions.empty());
}

TEST(Cluster, AHelperWithAnotherHeuristicSitsOut) {
  testing::ThreadCluster cluster(2, [](Message& message) {
    if (auto* start = message.as<SearchBegins>()) ++start->checksum;
  });
  solve_until(cluster, weak_heuristic(), [&] { return cluster.warnings > 0; });
  EXPECT_EQ(cluster.tally.of<StealRequest>(), 0);
}

TEST(Cluster, AHelperWithoutMemorySitsOut) {
  testing::ThreadCluster cluster(2, [](Message& message) {
    if (auto* run = message.as<RunJob>()) run->memory_limit = 1000;
  });
  const Result result =
      solve_until(cluster, weak_heuristic(), [&] { return cluster.warnings > 0; });
  EXPECT_EQ(result.stop_reason, StopReason::kInterrupted);
}

TEST(Cluster, AHelpersErrorEndsTheRunAndNamesTheRank) {
  testing::ThreadCluster cluster(2, [](Message& message) {
    if (message.is<TaskLent>()) throw std::bad_alloc();
  });
  EXPECT_THAT([&] { solve_until(cluster, weak_heuristic(), [] { return false; }); },
              ThrowsMessage<Error>(HasSubstr("rank 1: the system ran out of memory")));
}

TEST(Pieces, OfTwoMessagesMayBeMixed) {
  std::array<std::vector<std::string>, 2> pieces;
  for (int number = 0; number < 2; ++number) {
    cut_into_pieces({7, AssignmentFound{Assignment(100, number), 1.5}}, number, 10,
                    [&](std::string piece, bool) { pieces[number].push_back(std::move(piece)); });
  }
  ASSERT_GT(pieces[0].size(), 40);
  PieceJoiner joiner;
  for (std::size_t index = 0; index < pieces[0].size(); ++index) {
    for (int number = 0; number < 2; ++number) {
      std::optional<Message> message = joiner.add({3, pieces[number][index]});
      ASSERT_EQ(message.has_value(), index + 1 == pieces[0].size());
      if (!message) continue;
      EXPECT_EQ(message->job, 7);
      EXPECT_EQ(message->as<AssignmentFound>()->assignment, Assignment(100, number));
    }
  }
}

/// A communicator that is not open yet moves nothing, like one whose thread waits for a handler's
/// lock.
TEST(Communicator, SendsWithoutWaitingForItsThread) {
  struct CountingLink final : Link {
    explicit CountingLink(int& count) : sent(count) {}
    int rank() const override { return 0; }
    int size() const override { return 1; }
    void send(int, std::shared_ptr<const std::string>) override { ++sent; }
    std::optional<Packet> receive() override { return std::nullopt; }
    std::size_t bytes_under_way() const override { return 0; }
    int& sent;
  };
  int sent = 0;
  Communicator communicator([&] { return std::make_unique<CountingLink>(sent); }, 10);
  communicator.send(0, {7, AssignmentFound{Assignment(100), 1.5}});
  communicator.close();
  EXPECT_GT(sent, 40);
}

TEST(Placement, SharesTheMemoryAndOnlyThreadsThatWereNotAskedFor) {
  Options options;
  options.memory_limit = 900;
  const Placement placement{3, 2 * available_cpus()};
  placement.take_share(options);
  EXPECT_EQ(options.memory_limit, 300);
  EXPECT_EQ(options.threads, 1);
  options.threads = 5;
  placement.take_share(options);
  EXPECT_EQ(options.threads, 5);
}

}  // namespace
}  // namespace costshift::cluster
