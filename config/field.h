#pragma once

#include <filesystem>
#include <optional>
#include <type_traits>

#include "config/table.h"

namespace costshift::config {

template <typename T>
Value to_value(const T& member) {
  if constexpr (requires { member.has_value(); }) {
    return member ? to_value(*member) : Value();
  } else if constexpr (std::is_same_v<T, Gap>) {
    return member.is_percent ? Value(percent_text(member.size)) : Value(member.size);
  } else if constexpr (std::is_enum_v<T>) {
    return std::string(name_of(member));
  } else if constexpr (std::is_same_v<T, int>) {
    return std::int64_t{member};
  } else if constexpr (std::is_unsigned_v<T> && !std::is_same_v<T, bool>) {
    return std::uint64_t{member};
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    return member.empty() ? Value() : Value(std::string(member));
  } else {
    return member;
  }
}

/// `value` has been checked against the member's row.
template <typename T>
void from_value(const Value& value, T& member) {
  if (std::holds_alternative<std::monostate>(value)) {
    member = T{};
  } else if constexpr (requires { member.has_value(); }) {  // NOLINT(bugprone-branch-clone)
    from_value(value, member.emplace());
  } else if constexpr (std::is_same_v<T, Gap>) {
    const auto* text = std::get_if<std::string>(&value);
    member = {text != nullptr ? percent_in(*text) : std::get<double>(value), text != nullptr};
  } else if constexpr (std::is_same_v<T, Heuristic>) {
    member = parse_heuristic(std::get<std::string>(value));
  } else if constexpr (std::is_same_v<T, Method>) {
    member = parse_method(std::get<std::string>(value));
  } else if constexpr (std::is_same_v<T, Search>) {
    member = parse_search(std::get<std::string>(value));
  } else if constexpr (std::is_same_v<T, Schedule>) {
    member = parse_schedule(std::get<std::string>(value));
  } else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>) {
    member = static_cast<T>(std::get<std::uint64_t>(value));
  } else if constexpr (std::is_convertible_v<T, std::string>) {
    member = std::get<std::string>(value);
  } else {
    member = std::get<T>(value);
  }
}

template <typename T>
std::vector<std::string>* as_list([[maybe_unused]] T& member) {
  if constexpr (std::is_same_v<T, std::vector<std::string>>) {
    return &member;
  } else {
    return nullptr;
  }
}

/// The field for a member of Options.
template <auto Member>
inline constexpr Field kOption = {
    [](const RunConfig& config) { return to_value(config.options.*Member); },
    [](RunConfig& config, const Value& value) { from_value(value, config.options.*Member); }, true,
    [](RunConfig& config) { return as_list(config.options.*Member); }};

/// The field for a member of RunConfig itself.
template <auto Member>
inline constexpr Field kRun = {
    [](const RunConfig& config) { return to_value(config.*Member); },
    [](RunConfig& config, const Value& value) { from_value(value, config.*Member); }, false,
    [](RunConfig& config) { return as_list(config.*Member); }};

/// For a setting that is either a list of indices or the file that holds one.
template <auto List, auto File>
inline constexpr Field kListOrFile = {
    [](const RunConfig& config) {
      return (config.options.*List).empty() ? to_value(config.*File) : Value(config.options.*List);
    },
    [](RunConfig& config, const Value& value) {
      const bool listed = std::holds_alternative<std::vector<int>>(value);
      from_value(listed ? value : Value(), config.options.*List);
      from_value(listed ? Value() : value, config.*File);
    },
    true};

}  // namespace costshift::config
