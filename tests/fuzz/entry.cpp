// What libFuzzer calls. It ignores arguments that start with "--", so one can choose the target.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "tests/fuzz/targets.h"

namespace {

std::string_view chosen_target;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  constexpr std::string_view kFlag = "--target=";
  for (const std::string_view argument : std::span(*arguments, *count)) {
    if (argument.starts_with(kFlag)) chosen_target = argument.substr(kFlag.size());
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  costshift::testing::run_fuzz_target(chosen_target, {reinterpret_cast<const char*>(data), size});
  return 0;
}
