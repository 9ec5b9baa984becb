#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <optional>

#include "costshift/config.h"
#include "io/spelling.h"
#include "platform/resources.h"

namespace costshift {
namespace {

std::optional<long double> unit_bytes(std::string_view unit) {
  if (unit.empty() || unit == "b") return 1;
  const std::size_t prefix = std::string_view("kmgt").find(unit.front());
  const std::string_view rest = unit.substr(1);
  if (prefix == std::string_view::npos) return std::nullopt;
  if (rest == "b") return std::pow(1000.0L, prefix + 1);
  if (rest.empty() || rest == "i" || rest == "ib") return std::pow(1024.0L, prefix + 1);
  return std::nullopt;
}

}  // namespace

std::size_t parse_size(std::string_view text) {
  std::string compact = lower_case(text);
  compact.erase(0, compact.find_first_not_of(' '));
  compact.erase(compact.find_last_not_of(' ') + 1);
  double count = 0;
  const auto [end, error] = std::from_chars(compact.data(), compact.data() + compact.size(), count);
  std::string_view unit(end, compact.data() + compact.size() - end);
  while (unit.starts_with(' ')) unit.remove_prefix(1);

  const auto factor = unit_bytes(unit);
  const bool part_of_a_byte = factor == 1 && count != std::floor(count);
  if (error != std::errc() || !factor || part_of_a_byte || !(count >= 0) ||
      count * *factor >= 0x1p63L) {
    throw OptionError(fmt::format("expected a size such as 512MiB or 4G, found \"{}\"", text));
  }
  return static_cast<std::size_t>(std::round(count * *factor));
}

std::string format_size(double bytes) {
  return size_text(bytes);
}

}  // namespace costshift
