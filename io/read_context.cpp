#include "io/read_context.h"

#include <fmt/core.h>

#include <cmath>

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
  // It is rounded up, so that the two figures never look equal.
  const double needed = std::ceil(10 * ((used_ + bytes) / kMebibyte)) / 10;
  throw MemoryLimitError(
      fmt::format("{}: reading needs at least {:.1f} MiB, but the memory limit leaves {:.1f} MiB",
                  name_, needed, options_.memory_limit.value_or(0) / kMebibyte));
}

}  // namespace costshift
