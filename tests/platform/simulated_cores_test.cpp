#include "platform/simulated_cores.h"

#include <gtest/gtest.h>

namespace costshift {
namespace {

TEST(SimulatedCores, DelayATaskUntilACoreIsIdleAndFillGaps) {
  constexpr double kMillisecond = 1e-3;
  SimulatedCores cores(2);
  const auto run = [&](double ready, double length) {
    const double start = cores.take(ready * kMillisecond);
    cores.give_back(start, start + length * kMillisecond);
    return start / kMillisecond;
  };
  constexpr double kNear = 2 * SimulatedCores::kTick / kMillisecond;
  EXPECT_NEAR(run(10, 5), 10, kNear);
  EXPECT_NEAR(run(10, 3), 10, kNear);
  EXPECT_NEAR(run(11, 1), 13, kNear);
  EXPECT_NEAR(run(2, 1), 2, kNear);

  // A task that has not ended holds its core from its start on.
  EXPECT_EQ(cores.take(kMillisecond), kMillisecond);
  EXPECT_NEAR(run(0, 0.5), 0, kNear);
  EXPECT_NEAR(run(2, 1), 3, kNear);
  EXPECT_NEAR(run(10, 1), 15, kNear);
}

}  // namespace
}  // namespace costshift
