#include "search/and_or/offsets.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace costshift {
namespace {

TEST(OffsetKernel, SumsValuesTimesStridesOnEveryTarget) {
  const StrideRow rows[] = {{{1, 2, 3, 4, 5, 6, 7, 1u << 30}}, {{80, 70, 60, 50, 40, 30, 20, 0}}};
  const int variables[] = {2, 0};
  const int values[] = {10, 99, 3};
  using Offsets = std::array<std::uint32_t, kOffsetLanes>;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Offsets offsets{};
    offset_kernel()(variables, rows, 2, values, offsets.data());
    EXPECT_EQ(offsets, (Offsets{803, 706, 609, 512, 415, 318, 221, 3u << 30}))
        << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace costshift
