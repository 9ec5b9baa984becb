#include "io/read_context.h"

#include <fmt/core.h>

#include <algorithm>

#include "costshift/errors.h"

namespace costshift {

void ReadContext::poll() const {
  if (options_.should_stop && options_.should_stop()) {
    throw Interrupted(fmt::format("{}: reading was stopped", name_));
  }
}

void ReadContext::tell(ReadNotice::Kind kind, std::string_view message) const {
  if (options_.on_notice) options_.on_notice({kind, fmt::format("{}: {}", name_, message)});
}

void ReadContext::refuse(std::size_t bytes) const {
  constexpr double kMebibyte = 1 << 20;
  const double room = options_.memory_limit.value_or(0) / kMebibyte;
  // The two figures must differ in the digit that is shown.
  const double needed = std::max((used_ + bytes) / kMebibyte, room + 0.1);
  throw MemoryLimitError(
      fmt::format("{}: reading needs more than the {:.1f} MiB that the memory limit leaves; it "
                  "stopped there, on asking for {:.1f} MiB, and the whole file may need far more",
                  name_, room, needed));
}

}  // namespace costshift
