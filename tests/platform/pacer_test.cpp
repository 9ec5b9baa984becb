#include "platform/pacer.h"

#include <gtest/gtest.h>

#include <latch>

namespace costshift {
namespace {

constexpr double kLead = 4 * Pacer::kWindow;

TEST(Pacer, HoldsAThreadBackUntilTheOthersHaveDoneAsMuch) {
  Pacer pacer(std::chrono::hours(1));
  std::latch entered(1);
  std::atomic<double> start = 0;
  clockid_t clock{};
  std::jthread slow([&](const std::stop_token& stop) {
    pthread_getcpuclockid(pthread_self(), &clock);
    start = thread_seconds();
    pacer.enter(0);
    entered.count_down();
    while (!stop.stop_requested()) continue;
    pacer.leave();
  });
  entered.wait();
  pacer.enter(kLead);
  pacer.wait_for_others(kLead);
  EXPECT_GE(thread_seconds(clock) - start, kLead - Pacer::kWindow);
}

TEST(Pacer, LeavesOutAThreadThatIsBlocked) {
  Pacer pacer(std::chrono::milliseconds(1));
  std::latch entered(1), released(1);
  const std::jthread blocked([&] {
    pacer.enter(0);
    entered.count_down();
    released.wait();
    pacer.leave();
  });
  entered.wait();
  pacer.enter(1e3);
  pacer.wait_for_others(1e3);
  released.count_down();
}

}  // namespace
}  // namespace costshift
