#include "bench/driver/replay.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "platform/parallel.h"
#include "tests/support/random_models.h"

namespace costshift::bench {
namespace {

/// One second alone, then eight strands of a second each, then another second alone.
std::vector<Strand> fork_and_join(double streamed_bytes) {
  std::vector<Strand> strands{{1, 0, {}}};
  Strand last{1, 0, {}};
  for (int strand = 1; strand <= 8; ++strand) {
    strands.push_back({1, streamed_bytes, {0}});
    last.after.push_back(strand);
  }
  strands.push_back(last);
  return strands;
}

TEST(Replay, FollowsTheDependenciesTheCoresAndTheBandwidth) {
  const auto on = [](int cores, double bytes) {
    return replay(fork_and_join(bytes), {cores, 100, 0});
  };
  EXPECT_DOUBLE_EQ(on(1, 0).seconds, 10);
  EXPECT_DOUBLE_EQ(on(3, 0).seconds, 5);
  EXPECT_DOUBLE_EQ(on(32, 0).seconds, 3);
  EXPECT_DOUBLE_EQ(on(32, 0).serial_share, 0.2);
  EXPECT_DOUBLE_EQ(on(32, 50).seconds, 6);
}

TEST(Record, HasEveryTaskBetweenItsForkAndItsJoin) {
  std::vector<Strand> strands;
  testing::with_threads(4, [&] {
    strands = record_strands(4, [] {
      run_concurrently(2, [](int) { parallel_for(5, [](int) { note_streamed(1); }); });
      const auto executor = make_tbb_executor();
      executor->run_and_wait([&] { executor->spawn([] { note_streamed(1); }); });
    });
  });
  // With each marked task taking a second, the two loops overlap and the spawned task follows.
  for (Strand& strand : strands) strand.seconds = std::exchange(strand.streamed_bytes, 0);
  EXPECT_DOUBLE_EQ(replay(strands, {1, 1, 0}).seconds, 11);
  EXPECT_DOUBLE_EQ(replay(strands, {10, 1, 0}).seconds, 2);
}

}  // namespace
}  // namespace costshift::bench
