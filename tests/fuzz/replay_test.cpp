#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "tests/fuzz/targets.h"

namespace costshift::testing {
namespace {

using KeptInputs = ::testing::TestWithParam<const char*>;

TEST_P(KeptInputs, AreAcceptedUnlessNamedBad) {
  const auto folder =
      std::filesystem::path(COSTSHIFT_SOURCE_DIR) / "tests/fuzz/inputs" / GetParam();
  ASSERT_FALSE(is_empty(folder));
  for (const std::filesystem::path& path : std::filesystem::directory_iterator(folder)) {
    SCOPED_TRACE(path);
    std::ifstream file(path, std::ios::binary);
    const std::string bytes(std::istreambuf_iterator<char>(file), {});
    EXPECT_EQ(run_fuzz_target(GetParam(), bytes), !path.filename().string().starts_with("bad-"));
  }
}

INSTANTIATE_TEST_SUITE_P(Fuzz, KeptInputs, ::testing::ValuesIn(kFuzzTargets),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace costshift::testing
