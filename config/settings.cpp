// Settings as text: what each allows, and how typed values are read and checked.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <optional>

#include "config/table.h"
#include "io/spelling.h"

namespace costshift {
namespace config {
namespace {

template <typename Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

/// Also takes "1e6" and "4.0", where a double holds them exactly.
std::optional<std::uint64_t> parse_integer(std::string_view text) {
  if (const auto exact = parse_number<std::uint64_t>(text)) return exact;
  const auto real = parse_number<double>(text);
  if (!real || !(*real >= 0 && *real <= 0x1p53) || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

std::optional<std::uint64_t> parse_bytes(std::string_view text) {
  if (const auto exact = parse_number<std::uint64_t>(text)) return exact;
  try {
    return parse_size(text);
  } catch (const OptionError&) {
    return std::nullopt;
  }
}

std::optional<Value> convert(Kind kind, std::string_view text) {
  switch (kind) {
    case Kind::kSwitch:
      if (text != "true" && text != "false") return std::nullopt;
      return text == "true";
    case Kind::kInteger:
      return parse_integer(text);
    case Kind::kGap:
      if (text.ends_with('%')) return std::string(text);
      [[fallthrough]];
    case Kind::kNumber:
    case Kind::kSignedNumber:
      return parse_number<double>(text);
    case Kind::kSize:
      return parse_bytes(text);
    case Kind::kChoice:
      return lower_case(text);
    case Kind::kObservations:
    case Kind::kLikelihoods:
      if (text.find('=') == std::string_view::npos) return std::nullopt;
      return std::vector{std::string(text)};
    case Kind::kVariables:
      return std::vector{std::string(text)};
    case Kind::kPath:
    case Kind::kOrder:
    case Kind::kStart:
      if (text.empty() || text.size() >= PATH_MAX || text.find('\0') != std::string_view::npos)
        return std::nullopt;
      return std::string(text);
  }
  return std::nullopt;
}

bool in_range(const Type& type, const Value& value) {
  const auto between = [&](auto number) { return number >= type.min && number <= type.max; };
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    return *number >= 0 && between(static_cast<std::uint64_t>(*number));
  }
  if (const auto* number = std::get_if<std::uint64_t>(&value)) return between(*number);
  if (const auto* number = std::get_if<double>(&value)) {
    if (type.kind == Kind::kSignedNumber) return std::isfinite(*number);
    return type.max == Type().max ? *number >= type.min && *number < INFINITY : between(*number);
  }
  const auto* name = std::get_if<std::string>(&value);
  if (type.kind == Kind::kGap && name != nullptr) return between(percent_in(*name));
  return type.kind != Kind::kChoice || name == nullptr ||
         std::find(type.choices.begin(), type.choices.end(), *name) != type.choices.end();
}

/// A message repeats only the start of a long text.
std::string shortened(std::string_view text) {
  constexpr std::size_t kShown = 200;
  return fmt::format("{}{}", text.substr(0, kShown), text.size() > kShown ? "..." : "");
}

/// Empty for an unset value or a list.
std::string scalar_text(const Value& value) {
  return std::visit(
      []<typename T>(const T& held) {
        if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
          return fmt::to_string(held);
        } else {
          return std::string();
        }
      },
      value);
}

}  // namespace

std::string percent_text(double percent) {
  return fmt::format("{}%", percent);
}

double percent_in(std::string_view text) {
  return parse_number<double>(text.substr(0, text.size() - 1)).value_or(NAN);
}

const Row& find_row(std::string_view name) {
  const auto found = std::ranges::find(table(), name, &Row::name);
  if (found != table().end()) return *found;
  std::vector<std::string> names;
  for (const Row& row : table()) names.emplace_back(row.name);
  throw OptionError(fmt::format(R"(unknown key "{}"; the nearest valid one is "{}")",
                                shortened(name), nearest_name(name, names)));
}

std::string allowed(const Type& type) {
  switch (type.kind) {
    case Kind::kSwitch:
      return "true or false";
    case Kind::kInteger:
      if (type.max == Type().max) return fmt::format("an integer from {} to 2^64-1", type.min);
      return fmt::format("an integer from {} to {}", type.min, type.max);
    case Kind::kNumber:
      if (type.max == Type().max) return fmt::format("a number from {} up", type.min);
      return fmt::format("a number from {} to {}", type.min, type.max);
    case Kind::kSignedNumber:
      return "a finite number";
    case Kind::kGap:
      return "a number from 0 up, or a percentage such as 5%";
    case Kind::kSize:
      return fmt::format("a {}size such as 512MiB or 4G", type.min > 0 ? "positive " : "");
    case Kind::kChoice:
      return fmt::format("one of {}", fmt::join(type.choices, ", "));
    case Kind::kPath:
      return "a path";
    case Kind::kVariables:
      return "a name or an index; in JSON, a list of them";
    case Kind::kObservations:
    case Kind::kLikelihoods:
      return fmt::format("{}; in JSON, a list of them or an object", type.placeholder);
    case Kind::kOrder:
    case Kind::kStart:
      return "a path; in JSON, also a list of indices";
  }
  return {};
}

void reject(const Row& row, std::string_view found) {
  throw OptionError(fmt::format("{}: expected {}, found {}", row.name, allowed(row.type), found));
}

Value parse_value(const Row& row, std::string_view text) {
  const std::optional<Value> value = convert(row.type.kind, text);
  if (!value || !in_range(row.type, *value)) reject(row, fmt::format("\"{}\"", shortened(text)));
  return *value;
}

}  // namespace config

void validate(const Options& options) {
  RunConfig run;
  run.options = options;
  for (const config::Row& row : config::table()) {
    const config::Value value = row.field.get(run);
    if (!config::in_range(row.type, value)) config::reject(row, config::scalar_text(value));
  }
}

std::vector<Setting> settings() {
  const RunConfig defaults;
  std::vector<Setting> all;
  for (const config::Row& row : config::table()) {
    all.push_back({.name = std::string(row.name),
                   .placeholder = std::string(row.type.placeholder),
                   .allowed = config::allowed(row.type),
                   .default_text = row.unset.empty() ? config::scalar_text(row.field.get(defaults))
                                                     : std::string(row.unset),
                   .help = std::string(row.help),
                   .group = std::string(row.group),
                   .commands = row.commands,
                   .repeatable = config::is_list(row.type.kind)});
  }
  return all;
}

void apply_setting(RunConfig& config, std::string_view name, std::string_view text) {
  const config::Row& row = config::find_row(name);
  const config::Value value = config::parse_value(row, text);
  if (config::is_list(row.type.kind)) {
    row.field.list(config)->emplace_back(text);
  } else {
    row.field.set(config, value);
  }
}

}  // namespace costshift
